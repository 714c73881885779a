<devs version="1" top="Town">
  <atomic name="Person"><input name="in" type="u8"/><output name="status" type="u8"/><output name="bell"/></atomic>
  <atomic name="Births">
    <output name="out" type="u8"/>
    <phase name="run" lasts="1">
      <timeout>
        <change>
          <addModel name="person[7]" model="Person"/>
          <addCoupling from="person[7].statsu" to="census.in"/>
          <addCoupling from="person[7].bell" to="census.in"/>
          <addCoupling from="self.out" to="censsu.in"/>
          <addCoupling from="in" to="out"/>
          <removeCoupling from="persn[*].status" to="uot"/>
          <removeModel name="person"/>
          <replaceModel name="cenus" model="Person"/>
          <removePort name="out" direction="input"/>
          <select order="births consus"/>
          <action type="absolutePath" path="/anex"><clear/></action>
          <action type="absolutePath" path="/annex"><removeModel name="census"/></action>
          <setParameter name="census.size" value="1"/>
        </change>
        <!-- These can work. -->
        <change>
          <addCoupling from="self.out" to="person[*].in"/>
          <addCoupling from="census.bell" to="out"/>
          <addPort name="tap" direction="output" type="u8"/>
          <addCoupling from="census.status" to="tap"/>
          <removeCoupling from="stranger[*].status"/>
          <action type="relativePath" path="annex"><removeModel name="guest"/></action>
        </change>
      </timeout>
    </phase>
  </atomic>
  <coupled name="Annex"><component name="guest" model="Person"/></coupled>
  <coupled name="Town">
    <input name="in" type="u8"/>
    <output name="out" type="u8"/>
    <component name="births" model="Births"/>
    <component name="census" model="Person"/>
    <component name="annex" model="Annex"/>
    <couple from="census.bell" to="out" map="1"/>
  </coupled>
</devs>
