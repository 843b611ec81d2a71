<!-- Gu, Huang and Li, Table II: PDE1 with equation 16 and h = 6. The paper takes 55 iterations. -->
<ParameterList name="stair-biharmonic">
  <Parameter name="problem" type="string" value="biharmonic:50"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="solver_type" type="string" value="BiCGStab"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-6"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="STAIR"/>
  <ParameterList name="Ifpack2">
    <Parameter name="stair: type" type="string" value="I"/>
    <Parameter name="stair: block size" type="int" value="50"/>
    <Parameter name="stair: steps" type="int" value="3"/>
    <Parameter name="stair: h" type="double" value="6"/>
  </ParameterList>
</ParameterList>
