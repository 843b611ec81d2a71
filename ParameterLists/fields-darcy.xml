<!-- FIELDS on mixed porous flow, with the full factorisation and a named solver for the pressure. -->
<ParameterList name="fields-darcy">
  <Parameter name="problem" type="string" value="darcy:24"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="FIELDS"/>
  <ParameterList name="Ifpack2">
    <Parameter name="fields: form" type="string" value="full"/>
    <Parameter name="fields: second solver" type="string" value="MULTILEVEL"/>
    <ParameterList name="fields: second parameters">
      <Parameter name="multilevel: cycle" type="string" value="V"/>
    </ParameterList>
  </ParameterList>
  <Parameter name="expectNumIters" type="int" value="30"/>
</ParameterList>
