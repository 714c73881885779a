<devs version="1" top="Boss">
  <include href="parts/library.xml"/>
  <atomic name="Boss">
    <phase name="run" lasts="1">
      <timeout>
        <change at="5">
          <addModel name="self" model="Relai"/>
          <removeModel name="node[*]"/>
          <removeCoupling/>
          <addPort name="tap" direction="output" type="u8"/>
          <action type="relativeLevel" level="0" path="a"/>
          <action type="absolutePath" path="a b"/>
        </change>
      </timeout>
    </phase>
  </atomic>
</devs>
