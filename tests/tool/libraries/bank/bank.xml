<devs>
  <rust src="util.rs"/>
  <include href="../post.xml" prefix="Mail"/>
  <struct name="Stats"><field name="id" type="u64"/></struct>
  <coupled name="Office">
    <output name="stats" type="Stats"/>
    <output name="mail" type="Vec&lt;MailStats>"/>
    <component name="source" model="Source"><set name="period" value="1.5"/></component>
    <component name="mail" model="MailOffice"/>
    <couple from="source.out" to="stats" map="Stats { id: rate(msg) }"/>
    <couple from="mail.stats" to="mail"/>
  </coupled>
</devs>
