<!-- Rafiei and Rezaei Fazeli, Algorithm 1 as it stands: no pivoting, scaling or reordering. -->
<ParameterList name="iulbf-published">
  <Parameter name="problem" type="string" value="convection2:60"/>

  <Parameter name="solver_type" type="string" value="GMRES"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="IULBF"/>
  <ParameterList name="Ifpack2">
    <Parameter name="iulbf: dropping" type="string" value="published"/>
    <Parameter name="iulbf: drop tolerance" type="double" value="0.01"/>
    <Parameter name="iulbf: pivoting" type="string" value="none"/>
    <Parameter name="iulbf: scaling" type="bool" value="false"/>
    <Parameter name="iulbf: matching" type="bool" value="false"/>
    <Parameter name="iulbf: ordering" type="string" value="none"/>
    <Parameter name="iulbf: distribution" type="string" value="gather"/>
  </ParameterList>
</ParameterList>
