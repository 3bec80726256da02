<?xml version="1.0" encoding="UTF-8"?>
<!-- The shelf list of a small lending library. -->
<library xmlns:dc="http://purl.org/dc/elements/1.1/">
  <book id="b1" year="1813" lent="no">
    <dc:title>Pride and Prejudice</dc:title>
    <dc:creator>Jane Austen</dc:creator>
    <dc:language>en</dc:language>
    <note>Spine repaired; <em>handle with care</em>.</note>
  </book>
  <book id="b2" year="1862" lent="yes">
    <dc:title>Les Misérables</dc:title>
    <dc:creator>Victor Hugo</dc:creator>
    <dc:language>fr</dc:language>
  </book>
  <book id="b3" year="1869" lent="no">
    <dc:title>Война и мир</dc:title>
    <dc:creator>Лев Толстой</dc:creator>
    <dc:language>ru</dc:language>
    <note>Four volumes, with maps &amp; notes.</note>
  </book>
  <book id="b4" year="1914" lent="yes">
    <dc:title>こころ</dc:title>
    <dc:creator>夏目漱石</dc:creator>
    <dc:language>ja</dc:language>
  </book>
</library>
