<!-- LOB with its defaults, which are small boxes and lumping in three dimensions. -->
<ParameterList name="lob-poisson3d">
  <Parameter name="problem" type="string" value="poisson3d:64"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="solver_type" type="string" value="CG"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="LOB"/>

  <Parameter name="expectNumIters" type="int" value="30"/>
</ParameterList>
