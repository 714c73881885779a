<devs version="1" top="A">
  <include href="parts/ampersand.xml"/>
  <include href="parts/absent.xml"/>
  <rust src="parts/broken.rs"/>
</devs>
