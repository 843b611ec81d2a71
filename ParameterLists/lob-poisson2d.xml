<!-- LOB with its defaults. The count stays the same on finer meshes and more ranks. -->
<ParameterList name="lob-poisson2d">
  <Parameter name="problem" type="string" value="poisson2d:512"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="solver_type" type="string" value="CG"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="LOB"/>

  <Parameter name="expectNumIters" type="int" value="20"/>
</ParameterList>
