<devs version="1" name="workloads" top="Workloads">
  <include href="churn.xml"/>
  <include href="devstone.xml"/>
  <include href="gpt.xml"/>
  <include href="line.xml"/>
  <include href="ring.xml"/>

  <coupled name="Workloads">
    <doc>Five models in one binary, so that counting their instructions takes one build.</doc>
    <param name="work" type="String"/>
    <component name="line" model="Line" if='work == "line"'/>
    <component name="gpt" model="Gpt" if='work == "gpt"'/>
    <component name="ring" model="Ring" if='work == "ring"'/>
    <component name="churn" model="Churn" if='work == "churn"'/>
    <component name="devstone" model="DevStone" if='work == "devstone"'>
      <set name="kind" value="Kind::HOmod"/><set name="width" value="12"/><set name="depth" value="12"/>
    </component>
  </coupled>
</devs>
