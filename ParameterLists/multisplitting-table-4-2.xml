<!-- Cheng, Huang, Jing and Zhang, Table 4.2: PDE4 with every parameter at 1.5. -->
<ParameterList name="multisplitting-table-4-2">
  <Parameter name="problem" type="string" value="convection2:60"/>
  <Parameter name="rhs" type="string" value="row-sums"/>

  <Parameter name="solver_type" type="string" value="BICGSTAB"/>
  <Parameter name="expectNumIters" type="int" value="17"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-6"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTISPLITTING"/>
  <ParameterList name="Ifpack2">
    <Parameter name="multisplitting: method" type="string" value="one-stage"/>
    <Parameter name="multisplitting: extent" type="string" value="whole"/>
    <Parameter name="multisplitting: parts" type="int" value="3"/>
    <Parameter name="multisplitting: sweeps" type="int" value="2"/>
    <Parameter name="multisplitting: omega" type="double" value="1.5"/>
    <Parameter name="multisplitting: part omegas" type="Array(double)" value="{1.5, 1.5, 1.5}"/>
  </ParameterList>
</ParameterList>
