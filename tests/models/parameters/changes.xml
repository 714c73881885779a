<changes>
  <change at="5.5"><setParameter name="**.label" value=" c"/></change>
</changes>
