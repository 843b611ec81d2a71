<!-- Levels made of the papers' methods: stair sweeps on lines smooth, and LOB solves a large last level. -->
<ParameterList name="multilevel-stair-lob">
  <Parameter name="problem" type="string" value="mesh2d:200"/>
  <Parameter name="rhs" type="string" value="ones"/>

  <Parameter name="Ifpack2::Preconditioner" type="string" value="MULTILEVEL"/>
  <ParameterList name="Ifpack2">
    <Parameter name="multilevel: smoother" type="string" value="STAIR"/>
    <ParameterList name="multilevel: smoother parameters">
      <Parameter name="stair: steps" type="int" value="1"/>
      <Parameter name="stair: h" type="double" value="1"/>
    </ParameterList>
    <Parameter name="multilevel: coarse size" type="int" value="10000"/>
    <Parameter name="multilevel: coarse solver" type="string" value="LOB"/>
  </ParameterList>

  <Parameter name="expectNumIters" type="int" value="40"/>
</ParameterList>
