<!-- The factored inverse on each rank's rows: two sparse products, and no triangular solve. -->
<ParameterList name="iulbf-inverse">
  <Parameter name="problem" type="string" value="convection1:128"/>

  <Parameter name="solver_type" type="string" value="BICGSTAB"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="IULBF"/>
  <ParameterList name="Ifpack2">
    <Parameter name="iulbf: apply" type="string" value="inverse"/>
    <Parameter name="iulbf: drop tolerance" type="double" value="0.03"/>
    <Parameter name="iulbf: distribution" type="string" value="Schwarz"/>
  </ParameterList>
</ParameterList>
