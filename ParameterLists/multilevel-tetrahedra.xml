<!-- MULTILEVEL with its defaults, on linear tetrahedra with jumps of 1000. -->
<ParameterList name="multilevel-tetrahedra">
  <Parameter name="problem" type="string" value="tetrahedra:40"/>
  <Parameter name="rhs" type="string" value="ones"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTILEVEL"/>
  <Parameter name="expectNumIters" type="int" value="25"/>
</ParameterList>
