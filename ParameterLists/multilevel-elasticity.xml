<!-- MULTILEVEL on a clamped elastic cube. It finds the nodes and the rigid-body modes in the matrix. -->
<ParameterList name="multilevel-elasticity">
  <Parameter name="problem" type="string" value="elasticity:24"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTILEVEL"/>
  <Parameter name="expectNumIters" type="int" value="22"/>
</ParameterList>
