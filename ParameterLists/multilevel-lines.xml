<!-- A thin sheet, smoothed and first coarsened along its columns. -->
<ParameterList name="multilevel-lines">
  <Parameter name="problem" type="string" value="sheet:48"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTILEVEL"/>
  <ParameterList name="Ifpack2">
    <Parameter name="multilevel: coarsening" type="string" value="lines"/>
  </ParameterList>
  <Parameter name="expectNumIters" type="int" value="25"/>
</ParameterList>
