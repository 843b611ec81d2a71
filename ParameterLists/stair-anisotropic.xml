<!-- STAIR with its defaults, which find the direction of strong coupling from the matrix. -->
<ParameterList name="stair-anisotropic">
  <Parameter name="problem" type="string" value="anisotropic:512"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="solver_type" type="string" value="CG"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="STAIR"/>

  <Parameter name="expectNumIters" type="int" value="30"/>
</ParameterList>
