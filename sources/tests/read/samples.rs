//! A small source in each format.

pub const TEI: &str = r##"<?xml version="1.0"?>
<!DOCTYPE TEI SYSTEM "tei.dtd" [<!-- it's ]> --> <!ENTITY mesto "<hi>P</hi>raha"> <!ENTITY kdo 'Eva'>]>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
<teiHeader><fileDesc>
 <titleStmt><title>Šťastná řeka</title>
  <author><forename>Jana</forename><surname>Malá</surname> <idno>Q1</idno></author></titleStmt>
 <publicationStmt><publisher>Lípa</publisher><p>Volné dílo</p><date when="2021"/></publicationStmt>
 <sourceDesc><bibl><date>1855</date></bibl></sourceDesc>
</fileDesc></teiHeader>
<text><div n="1"><head>Jaro</head>
 <p xml:id="a" who="&kdo;" n="a>b">Zlatá
    &mesto;<!-- <p>ne</p> --></p>
 <p>Ženám<note><p>pozn.</p></note></p>
</div><div n="2"><p><![CDATA[</p> & ]]>&#x17E;&aacute;k</p></div></text>
</TEI>
"##;

pub const TREC: &str = "<DOC>\n<DOCNO> A-1 </DOCNO>\n<HEADLINE>Mosty</HEADLINE>\n\
<TEXT>Šťastná <B>ř</B>eka</TEXT>\n</DOC>\n<DOC>\n<DOCNO>A-2</DOCNO>\n\
<TEXT>R&D a < b <F P=100>žár</TEXT></DOC>\n";

pub const WIKI: &str = "<mediawiki><siteinfo><sitename>W</sitename></siteinfo>
<page><title>Řeka</title><ns>0</ns><id>7</id><revision><text>stará</text></revision>
<revision><timestamp>2020-01-02T03:04:05Z</timestamp><contributor><username>Bot</username></contributor>
<text>{{Infobox|délka=430 km}}
== Tok ==
'''Vltava''' teče [[Praha|Prahou]] a [[les]]y.&lt;ref name=\"a\"&gt;[http://example.org Šťastný zdroj]&lt;/ref&gt;</text>
</revision></page></mediawiki>";

pub const RSS: &str = r#"<rss><channel><title>Zprávy</title>
<item><title>Šťastný most</title><guid>g1</guid><pubDate>Sat, 7 Sep 2002 09:42:31 GMT</pubDate>
<description>&lt;p&gt;Nový &lt;b&gt;m&lt;/b&gt;ost&lt;/p&gt;&lt;p&gt;stojí&lt;/p&gt;</description></item>
</channel></rss>"#;

pub const ATOM: &str = r#"<feed xmlns="http://www.w3.org/2005/Atom"><title>Deník</title>
<author><name>Eva</name></author><entry><id>e1</id><title>Žár</title><link href="/1"/>
<updated>2020-01-02</updated><content type="xhtml"><div><p>a</p><p>b</p></div></content></entry></feed>"#;

pub const HTML: &str = r#"<!DOCTYPE html><html><head><title> Šťastná
řeka </title><meta name="author" content="Eva"><meta name=viewport content=x>
<style>p { color: red }</style><script>if (a < b) write("<p>ne</p>")</script><script src="a"/></head>
<body><h1>Nadpis</h1><p title="a>b"><b>P</b>ra&shy;ha&nbsp;&amp; Brno<!-- ne --><p>ž<br>b
<table><tr><td>c<td>d</table><template>ne</template><pre>e
f</pre>"#;

pub const MARKDOWN: &str = "---\ntitle: \"Šťastná \\\"řeka\\\"\"\nPublication Date: 2004-02-19\n\
tags: [a, \"b, c\"]\nauthors:\n- Eva\n- Jan\nplace:\n  city: Brno # ne\nnote: >\n  dlouhá\n  věta\n---\n\
# Nadpis\n\n**P**raha a [odkaz](http://example.org)\ndál <!-- ne -->\n\n3. bod\n\n<script>ne</script>\n";

pub const JSONL: &str = "{\"id\": \"a\", \"text\": \" Šťastná\\n\\u0159eka \"}\n\n\
{\"ID\": 1.10, \"Text\": \"žár\", \"Rok Vydání\": 1855, \"ok\": true, \"no\": null, \
\"tags\": [\"x\", [\"y\"]], \"by\": {\"name\": \"Eva\"}}\r\n{\"name\": \"Jan\", \"city\": \"Brno\"}";

pub const JSON: &str =
    "[\n {\"id\": \"a\",\n  \"text\": \"}\\\" žár\"},\n {\"text\": \"Šťastná\"}\n]\n";

pub const CSV: &str = "Přehled textů;;\r\n;;\r\nID;Název díla;text\r\n\
a;\"Řeka; \"\"Vltava\"\"\";\"Šťastná\r\nřeka, 1,5\"\r\n;;\r\nb;;žár\r\n";

pub const VERTICAL: &str = "<doc id=\"d1\" title=\"Šťastná řeka\">\n<p>\n<s id=\"1\">\nAhoj\tahoj\n<g/>\n\
,\t,\nčesko\tx\n<g/>\n-\t-\n<g/>\nněmecký\tx\n<g/>\nžár\tx\n</s>\n<s id=\"2\">\n<\tx\n&amp;\tx\n</s>\n</p>\n</doc>\n\
<doc id=\"d2\">\n<s id=\"1\">\nDvě\tdva\n</s>\n</doc>\n";

pub const CONLLU: &str = "# newdoc id = d1\n# sent_id = s1\n# text = Šel, aby\n\
1\tŠel\tjít\t_\t_\t_\t0\t_\t_\tSpaceAfter=No\n2\t,\t,\t_\t_\t_\t0\t_\t_\t_\n\
3-4\taby\t_\t_\t_\t_\t_\t_\t_\t_\n3\taby\t_\t_\t_\t_\t0\t_\t_\t_\n4\tby\t_\t_\t_\t_\t0\t_\t_\t_\n\
4.1\tne\t_\t_\t_\t_\t0\t_\t_\t_\n\n# sent_id = s2\n1\tŽár\t_\t_\t_\t_\t0\t_\t_\t_\n\n\
# newdoc id = d2\n# sent_id = s3\n1\tKonec\t_\t_\t_\t_\t0\t_\t_\t_\n\n";

pub const ALTO: &str = r#"<alto><Layout><Page><TextBlock><TextLine><String CONTENT="Šťastná"/><SP/>
<String CONTENT="ře" SUBS_TYPE="HypPart1" SUBS_CONTENT="řeka"/><HYP CONTENT="-"/></TextLine>
<TextLine><String CONTENT="ka" SUBS_TYPE="HypPart2" SUBS_CONTENT="řeka"/><String CONTENT="te"/><HYP CONTENT="172"/></TextLine>
<TextLine><String CONTENT="če"/></TextLine></TextBlock></Page>
<Page><TextBlock><TextLine><String CONTENT="dál"/></TextLine></TextBlock></Page></Layout></alto>"#;

pub const HOCR: &str = "<html><head><title>Sken</title></head><body><div class='ocr_page'><p class='ocr_par'>
<span class='ocr_line'><span class='ocrx_word'>Šťastná</span><span class='ocrx_word'>ře-</span></span>
<span class='ocr_line'><span class='ocrx_word'>
 <span class='ocrx_cinfo'>k</span>
 <span class='ocrx_cinfo'><ins>a</ins><del>o</del></span></span></span></p></div>
<div class='ocr_page'><span class='ocrx_word'>dál</span></div></body></html>";

pub const SRT: &str = "1\n00:00:01,000 --> 00:00:02,000\n{\\an8}<i>Šťastná</i>\n1918\n\n\
2\n00:00:03,000 --> 00:00:04,000 X1:5\nřeka a < b\n3\n00:00:05,000 --> 00:00:06,000\ndál\n";

pub const VTT: &str = "WEBVTT - ne\nKind: captions\n\nNOTE ne\nne\n\nSTYLE\n::cue { color: red }\n\n\
úvod\n00:01.000 --> 00:02.000 align:start\n<v.loud Eva>Šťastná &amp; <00:01.500><c>řeka</c>\n";

/// Names, contents and options.
pub const ALL: &[(&str, &str, &str)] = &[
    ("a.xml", TEI, ""),
    ("a.xml", TEI, "record p"),
    (
        "a.xml",
        TEI,
        "record p id n field part=div/@n field head=div/head",
    ),
    ("a.xml", TREC, ""),
    ("a.xml", WIKI, ""),
    ("a.xml", RSS, ""),
    ("a.xml", ATOM, ""),
    ("a.html", HTML, ""),
    ("a.md", MARKDOWN, ""),
    ("a.jsonl", JSONL, ""),
    ("a.json", JSON, ""),
    ("a.json", "{\"a\": [1, {\"b\": \"Šťastná\"}]}", ""),
    ("a.csv", CSV, ""),
    ("a.tsv", "1\t\"Šťastná řeka\n2\tžár\n", ""),
    ("a.vert", VERTICAL, ""),
    ("a.vert", VERTICAL, "record s"),
    ("a.conllu", CONLLU, "record doc"),
    ("a.conllu", CONLLU, "record s"),
    ("a.xml", ALTO, ""),
    ("a.html", HOCR, ""),
    ("a.srt", SRT, ""),
    ("a.vtt", VTT, ""),
    ("a.txt", "Šťastná řeka\n", ""),
];
