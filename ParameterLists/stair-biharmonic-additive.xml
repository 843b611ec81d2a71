<!-- Gu, Huang and Li: PDE1 with the additive form of equation 18. The paper takes 85 iterations. -->
<ParameterList name="stair-biharmonic-additive">
  <Parameter name="problem" type="string" value="biharmonic:50"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="solver_type" type="string" value="BiCGStab"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-6"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="STAIR"/>
  <ParameterList name="Ifpack2">
    <Parameter name="stair: type" type="string" value="additive"/>
    <Parameter name="stair: block size" type="int" value="50"/>
    <Parameter name="stair: steps" type="int" value="3"/>
    <Parameter name="stair: h" type="double" value="1"/>
    <Parameter name="stair: lambda" type="double" value="1"/>
  </ParameterList>
</ParameterList>
