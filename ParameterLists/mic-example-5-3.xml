<!-- Bai, Li and Lu, Example 5.3: a jump of 100,000, by MIC(1) with the SMW update. -->
<ParameterList name="mic-example-5-3">
  <Parameter name="problem" type="string" value="periodic3:128"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="solver_type" type="string" value="CG"/>
  <Parameter name="expectNumIters" type="int" value="50"/>
  <ParameterList name="Belos">
    <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  </ParameterList>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="MIC-SMW"/>
  <ParameterList name="Ifpack2">
    <Parameter name="mic: level of fill" type="int" value="1"/>
    <Parameter name="mic: psi" type="double" value="10"/>
    <Parameter name="mic: update" type="string" value="SMW"/>
    <Parameter name="mic: line length" type="int" value="128"/>
  </ParameterList>
</ParameterList>
