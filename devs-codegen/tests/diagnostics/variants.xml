<devs version="1" top="A">
  <enum name="Dir"><variant name="Up"/><variant name="Down"/><variant name="None"/></enum>
  <enum name="Link"><variant name="Down"/></enum>
  <atomic name="A">
    <input name="in" type="Dir"/>
    <state name="dir" type="Dir" init="Up"/>
    <state name="last" type="Option&lt;Dir>" init="None"/>
    <on port="in" if="matches!(msg, Down)"><do>dir = Dir::Down;</do></on>
  </atomic>
</devs>
