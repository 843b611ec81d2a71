<!-- Bramley and Menkov, Table 5: the problem eq8 on 27 boxes, with blocks of rank 16. -->
<ParameterList name="lob-eq8">
  <Parameter name="problem" type="string" value="helmholtz-drift:24"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="solver_type" type="string" value="GMRES"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
    <Parameter name="Num Blocks" type="int" value="100"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="LOB"/>
  <ParameterList name="Ifpack2">
    <Parameter name="lob: partition" type="string" value="boxes"/>
    <Parameter name="lob: box side" type="int" value="8"/>
    <Parameter name="lob: approximation" type="string" value="projection"/>
    <Parameter name="lob: basis" type="string" value="coordinates"/>
    <Parameter name="lob: degree" type="int" value="3"/>
    <Parameter name="lob: tensor basis" type="bool" value="true"/>
  </ParameterList>
</ParameterList>
