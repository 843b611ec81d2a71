<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE ParameterList>
<ParameterList name="a"><!-- note -->
<Parameter name="s" type="string" value="&lt;&#233;&#x20AC;"/>
<ParameterList name='b'>
<Parameter name="i" type="int" value="2"/>
<Parameter name="d" type="double" value="1e-8"/>
<Parameter name="f" type="bool" value="true"/>
<Parameter name="l" type="Array(double)" value="{1.5, 2}"/>
<Parameter name="t" type="TwoDArray(int)" value="2x2:{1, 2, 3, 4}"/>
<Parameter name="u" type="string" value="{{1, 2}, {3, 4}}"/>
<Parameter name="v" type="string" value="1x2:{1, 2}"/>
</ParameterList>
</ParameterList>
