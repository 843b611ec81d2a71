<!-- Aggregates of whole nodes, under block ILU, on a stabilised flow. -->
<ParameterList name="multilevel-coupled">
  <Parameter name="problem" type="string" value="oseen:24"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTILEVEL"/>
  <ParameterList name="Ifpack2">
    <Parameter name="multilevel: coarsening" type="string" value="coupled"/>
  </ParameterList>
  <Parameter name="expectNumIters" type="int" value="18"/>
</ParameterList>
