<!-- Two libraries, and the town itself, all declare `Stats`. The town has its own `Source` and `Job`. -->
<devs version="1" name="town" top="Town" until="3.5">
  <include href="post.xml" prefix="Post"/>
  <include href="bank/bank.xml" prefix="Bank"/>
  <include href="units.xml"/>
  <struct name="Stats"/>
  <struct name="Job"/>
  <atomic name="Source"/>
  <atomic name="LastPair" use="PostLast" type="(xs:unsignedInt, Vec&lt;Stats>)"/>

  <coupled name="Town">
    <output name="post" type="Vec&lt;PostStats>"/>
    <output name="bank" type="BankStats"/>
    <output name="mail" type="Vec&lt;BankMailStats>"/>
    <output name="pair" type="Vec&lt;(u32, Vec&lt;Stats>)>"/>
    <component name="post" model="PostOffice"/>
    <component name="bank" model="BankOffice"/>
    <component name="pair" model="LastPair"><set name="after" value="0.75"/></component>
    <couple from="post.stats" to="post"/>
    <couple from="post.weight" to="pair.in" map="{ let grams: Grams = msg; (grams.n + PostLIMIT, vec![]) }"/>
    <couple from="bank.stats" to="bank"/>
    <couple from="bank.mail" to="mail"/>
    <couple from="pair.out" to="pair"/>
  </coupled>
</devs>
