<devs version="1" top="Battle" until="1400">
  <include href="units.xml"/>
  <include href="enemy.xml"/>

  <coupled name="Battle">
    <doc>A brigade defends nine sectors. Times are seconds.</doc>
    <param name="list_kills" type="bool"><doc>Whether each destroyed vehicle is printed.</doc></param>
    <output name="survival" type="f64"/>
    <output name="kill" type="usize"/>

    <component name="enemy" model="Enemy"><set name="sectors" value="9"/></component>
    <component name="brigade" model="Brigade"/>

    <couple from="enemy.movement" to="brigade.movement"/>
    <couple from="brigade.shot" to="enemy.shot"/>
    <couple from="enemy.survival" to="survival"/>
    <couple from="enemy.kill" to="kill" if="list_kills"/>
  </coupled>
</devs>
