<devs version="1">
  <atomic name="A"><phase name="p"><timeout if="true && true"/></phase></atomic>
</devs>
