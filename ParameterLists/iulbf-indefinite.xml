<!-- For a matrix that the defaults do not solve: less dropping, and stricter pivoting. -->
<ParameterList name="iulbf-indefinite">
  <Parameter name="problem" type="string" value="helmholtz-drift:16"/>

  <Parameter name="solver_type" type="string" value="GMRES"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="IULBF"/>
  <ParameterList name="Ifpack2">
    <Parameter name="iulbf: drop tolerance" type="double" value="1e-5"/>
    <Parameter name="iulbf: pivot threshold" type="double" value="0.5"/>
    <Parameter name="iulbf: max fill" type="double" value="0"/>
    <Parameter name="iulbf: distribution" type="string" value="gather"/>
  </ParameterList>
</ParameterList>
