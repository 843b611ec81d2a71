<!-- FIELDS on Stokes flow in a closed box. It finds the pressure, and that it floats. -->
<ParameterList name="fields-stokes">
  <Parameter name="problem" type="string" value="stokes:24"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="FIELDS"/>
  <Parameter name="expectNumIters" type="int" value="30"/>
</ParameterList>
