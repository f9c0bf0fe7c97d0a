<doc id="jaro" author="Šárka" year="1884">
<s n="1">
Zlatá	zlatý	AA
Praha	Praha	NN
<g/>
,	,	Z
stará	starý	AA
města	město	NN
</s>
</doc>
<doc id="zima" author="Ctirad" year="1902">
<s n="1">
Sníh	sníh	NN
kryje	krýt	VB
staré	starý	AA
město	město	NN
</s>
</doc>
