<!-- FIELDS on edge elements. For a matrix in a file, add gradient_mm_file and vertices_mm_file. -->
<ParameterList name="fields-eddy-currents">
  <Parameter name="problem" type="string" value="eddy-currents:24"/>
  <Parameter name="Ifpack2::Preconditioner" type="string" value="FIELDS"/>
  <Parameter name="expectNumIters" type="int" value="45"/>
</ParameterList>
