<devs version="1" top="Light" until="100">
  <enum name="Colour"><variant name="Red"/><variant name="Green"/></enum>
  <atomic name="Light">
    <param name="wait" type="f64" default="20"/>
    <output name="shows" type="Colour"/>
    <phase name="red" lasts="wait"><timeout to="green"><send port="shows" value="Colour::Green"/></timeout></phase>
    <phase name="green" lasts="30"><timeout to="red"><send port="shows" value="Colour::Red"/></timeout></phase>
  </atomic>
</devs>
