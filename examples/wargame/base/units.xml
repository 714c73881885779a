<devs version="1">
  <include href="post.xml"/>
  <include href="observer.xml"/>
  <include href="weapon.xml"/>

  <coupled name="Brigade">
    <input name="movement" type="Movement"/>
    <output name="shot" type="Shot"/>

    <component name="post" model="CommandPost">
      <set name="subordinates" value="3"/>
      <set name="decision_time" value="3"/>
      <set name="is_highest" value="true"/>
    </component>
    <component name="battalion" model="Battalion" count="3"><set name="number" value="index"/></component>

    <couple from="movement" to="battalion[*].movement"/>
    <couple from="battalion[*].report" to="post.report"/>
    <couple from="post.order" to="battalion[*].order"/>
    <couple from="battalion[*].shot" to="shot"/>
  </coupled>

  <coupled name="Battalion">
    <param name="number" type="usize"/>
    <input name="movement" type="Movement"/>
    <input name="order" type="Order"/>
    <output name="report" type="Report"/>
    <output name="shot" type="Shot"/>

    <component name="post" model="CommandPost">
      <set name="number" value="number"/>
      <set name="subordinates" value="3"/>
      <set name="decision_time" value="2"/>
    </component>
    <component name="company" model="Company" count="3">
      <set name="number" value="index"/>
      <set name="sector" value="3 * number + index"/>
    </component>

    <couple from="movement" to="company[*].movement"/>
    <couple from="company[*].report" to="post.report"/>
    <couple from="post.report" to="report"/>
    <couple from="order" to="post.order"/>
    <couple from="post.order" to="company[*].order"/>
    <couple from="company[*].shot" to="shot"/>
  </coupled>

  <coupled name="Company">
    <param name="number" type="usize"/>
    <param name="sector" type="usize"/>
    <input name="movement" type="Movement"/>
    <input name="order" type="Order"/>
    <output name="report" type="Report"/>
    <output name="shot" type="Shot"/>

    <component name="post" model="CommandPost">
      <set name="number" value="number"/>
      <set name="subordinates" value="2"/>
      <set name="decision_time" value="1"/>
    </component>
    <component name="observer" model="Observer"><set name="sector" value="sector"/></component>
    <component name="weapon" model="Weapon" count="2"><set name="number" value="index"/></component>

    <couple from="movement" to="observer.movement"/>
    <couple from="observer.report" to="post.report"/>
    <couple from="post.report" to="report"/>
    <couple from="order" to="post.order"/>
    <couple from="post.order" to="weapon[*].order"/>
    <couple from="weapon[*].shot" to="shot"/>
  </coupled>
</devs>
