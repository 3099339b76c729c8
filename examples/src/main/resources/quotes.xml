<?xml version="1.0" encoding="UTF-8"?>
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" package="io.stampring.examples.sbe.codecs"
                   id="1" version="0" byteOrder="littleEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <composite name="Price">
      <type name="mantissa" primitiveType="int64"/>
      <type name="exponent" primitiveType="int8" presence="constant">-4</type>
    </composite>
    <type name="Symbol" primitiveType="char" length="8" characterEncoding="US-ASCII"/>
    <enum name="Side" encodingType="uint8">
      <validValue name="BID">0</validValue>
      <validValue name="ASK">1</validValue>
    </enum>
  </types>
  <sbe:message name="Quote" id="1">
    <field name="symbol" id="1" type="Symbol"/>
    <field name="price" id="2" type="Price"/>
    <field name="size" id="3" type="uint32"/>
    <field name="side" id="4" type="Side"/>
  </sbe:message>
</sbe:messageSchema>
