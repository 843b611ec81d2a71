<ParameterList name="swap">
  <!-- Any type of Ifpack2 or of Bathmos: RILUK, CHEBYSHEV, LOB, MIC-SMW, ... -->
  <Parameter name="Ifpack2::Preconditioner" type="string" value="MIC-SMW"/>

  <Parameter name="solver_type" type="string" value="CG"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>
</ParameterList>
