<!-- One sweep of block ILU(0) on a stabilised flow. It finds the four unknowns of each node. -->
<ParameterList name="multisplitting-block-ilu">
  <Parameter name="problem" type="string" value="oseen:16"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTISPLITTING"/>
  <ParameterList name="Ifpack2">
    <Parameter name="multisplitting: inner" type="string" value="block ILU"/>
    <Parameter name="multisplitting: sweeps" type="int" value="1"/>
    <Parameter name="multisplitting: part omegas" type="double" value="1.0"/>
  </ParameterList>
  <Parameter name="expectNumIters" type="int" value="25"/>
</ParameterList>
