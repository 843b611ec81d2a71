<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Bathmos"/>
</ParameterList>
