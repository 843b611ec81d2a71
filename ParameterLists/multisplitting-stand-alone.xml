<!-- Algorithm 2.4 as a solver: four overlapping parts, each with an estimated relaxation. -->
<ParameterList name="multisplitting-stand-alone">
  <Parameter name="problem" type="string" value="convection2:60"/>
  <Parameter name="rhs" type="string" value="row-sums"/>

  <Parameter name="solver_type" type="string" value="FIXED POINT"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-6"/>
    <Parameter name="Maximum Iterations" type="int" value="1000"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTISPLITTING"/>
  <ParameterList name="Ifpack2">
    <Parameter name="multisplitting: method" type="string" value="two-stage"/>
    <Parameter name="multisplitting: parts" type="int" value="4"/>
    <Parameter name="multisplitting: sweeps" type="int" value="4"/>
    <Parameter name="multisplitting: overlap" type="int" value="2"/>
  </ParameterList>
</ParameterList>
