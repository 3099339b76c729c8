<?xml version="1.0" encoding="UTF-8"?>
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" package="test" id="7" version="1" byteOrder="bigEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <composite name="groupSizeEncoding">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="numInGroup" primitiveType="uint16"/>
    </composite>
    <composite name="Text">
      <type name="length" primitiveType="uint32" maxValue="1073741824"/>
      <type name="varData" primitiveType="uint8" length="0" characterEncoding="UTF-8"/>
    </composite>
    <type name="Code" primitiveType="char" length="4"/>
    <type name="Pair" primitiveType="int8" length="2"/>
    <type name="Maybe" primitiveType="uint8" presence="optional"/>
    <enum name="Side" encodingType="char">
      <validValue name="BUY">B</validValue>
      <validValue name="SELL">S</validValue>
    </enum>
    <set name="Flags" encodingType="uint8">
      <choice name="hidden">0</choice>
      <choice name="late">1</choice>
      <choice name="odd">2</choice>
    </set>
    <composite name="Leg">
      <ref name="side" type="Side"/>
      <type name="scale" primitiveType="int8" presence="constant">-2</type>
    </composite>
  </types>
  <sbe:message name="Order" id="3">
    <field name="id" id="1" type="uint64"/>
    <field name="code" id="2" type="Code"/>
    <field name="pair" id="3" type="Pair"/>
    <field name="maybe" id="4" type="Maybe"/>
    <field name="ratio" id="5" type="float"/>
    <field name="flags" id="6" type="Flags"/>
    <field name="leg" id="7" type="Leg"/>
    <field name="fixed" id="8" type="Side" presence="constant" valueRef="Side.SELL"/>
    <field name="added" id="9" type="uint8" sinceVersion="1"/>
    <group name="fills" id="10">
      <field name="size" id="11" type="uint16"/>
    </group>
    <data name="note" id="12" type="Text"/>
  </sbe:message>
</sbe:messageSchema>
