//! The closed classes of Czech grammar, in the notation of [`super::lexicon`].

pub(super) const GROUPS: &str = concat!(
    // Prepositions, conjunctions, particles, pronouns and adverbs that would otherwise share a stem
    // with an unrelated word (`nebo` and `nebe`, `podle` and `podlý`). Each matches only itself.
    "aby. ach. ale. ani. aniž. ano. asi. ať. až. bez. beze. buď. byťsi. byť bych. bys. což. dle. dnes. \
     hle. jak. jako. jen. jenom. jenž. jež. ještě. již. kam. kde. kdo. kdy. když. koho. kom. komu. \
     kromě. leč. mezi. mimo. nad. nade. naň. ne. neb. nebo. neboť. než. nic. nyní. oč. opět. ovšem. \
     pak. pod. pode. podle. poté. potom. pouze. právě. pro. proč. proti. proto. prý. před. přede. \
     přec. přece. přes. přesto. při. přitom. sem. sice. skoro. skrz. skrze. snad. tady. tak. také. \
     taky. tam. teď. tedy. tehdy. též. totiž. tudy. už. vedle. velmi. ven. však. vůči. vždy. zas. \
     zase. zatím. zda. zde. ze. že. by. co. či. do. ho. ji. ke. ku. mi. mu. na. od. ode. po. se. \
     si. ta. ti. to. tu. ty. ve. za. ten. toho. tom. tomu. tou. tím. těch. těm. těmi. tento. tato. \
     toto. tuto. tito. tyto. této. tomto. touto. tímto. ona. ono. oni. ony. jeho. jej. jejich. \
     jemu. jich. jim. jimi. jím. něho. něj. něm. němu. nich. nim. nimi. ním. mne. mně. mnou. nás. \
     nám. námi. vás. vám. vámi. tebe. tobě. tebou. sebe. sobě. sebou. čeho. čem. čemu. čím. něco. \
     někdo. někde. někdy. nikdo. nikde. nikdy. dva. dvě. dvou. tři. sedmi. osmi. \
     čí. jí. jíž. lze. ně. něž. nuže. nuž těmato. těma tří. ",
    // Irregular verbs and pronouns.
    "být. býti byl byla bylo byli byly jsem jsi jest jsme jste jsou budu budeš bude budeme budete \
     budou nebýt. nebyl nebyla nebylo nebyli nebyly nejsem nejsi není nejsme nejste nejsou nebude \
     nebudou mít. míti měl měla mělo měli měly mám máš máme máte mají \
     jít. jíti šel šla šlo šli šly jdu jdeš jde jdeme jdete jdou \
     můj. moje moji mojí mého mému mém mým mých mými mou mí \
     tvůj. tvoje tvoji tvojí tvá tvé tvého tvému tvém tvým tvých tvými tvou \
     svůj. svoje svoji svojí svá své svého svému svém svým svých svými svou \
     naše. náš naši naší našeho našemu našem naším našich našim našimi \
     vaše. váš vaši vaší vašeho vašemu vašem vaším vašich vašim vašimi \
     její. jejího jejímu jejím jejích jejími vše. vš- ",
    // A fleeting `e` in the only syllable, or one that looks like the ending `-em`.
    "pes. ps- den. dn- sen. sn- lev. lv- ves. vs- zeď. zd- lež. lž- ret. rt- šev. šv- švem \
     hra. hr- hř- her krev. krv- mzda. mzd- mezd zájem. zájm- pojem. pojm- dojem. dojm- \
     příjem. příjm- nájem. nájm- firma. firm- firem forma. form- forem reforma. reform- reforem \
     platforma. platform- platforem uniforma. uniform- uniforem norma. norm- norem \
     farma. farm- farem písmo. písm- písem ",
    // Irregular nouns.
    "rok. rok- roc- let letech letům lety ruka. ruk- ruc- rukama noha. noh- noz- nohama \
     oko. ok- oc- oč- očima ucho. uch- uš- ušima daň. daně dani daní daním daních daněmi \
     paní. paním paních paními pán. pán- pan pana panu panem pane páni pány čest. cti ctí \
     člověk. člověk- člověče lidé lidí lidem lidi lidech lidmi dítě. dít- dět- dítět- \
     nebe. neb- nebes- ",
    // `ů` and `o`, and vowels that shorten in some cases.
    "dům. dom- stůl. stol- bůh. bůh- boh- boz- bože nůž. nož- kůň. kon- koň- vůz. voz- \
     dvůr. dvor- dvoř- důl. dol- sůl. sol- síla. síl- sil- kráva. kráv- krav- brána. brán- bran- \
     práce. prác- prac- lípa. líp- lip- chvíle. chvíl- chvil- sníh. sníh- sněh- sněz- \
     vítr. větr- větř- chléb. chléb- chleb- mráz. mráz- mraz- přítel. přítel- přátel- \
     nepřítel. nepřítel- nepřátel- jméno. jmén- jmen- peníze. peníz- peněz- \
     smlouva. smlouv- smluv tráva. tráv- trav- skála. skál- skal- žába. žáb- žab- \
     kámen. kámen- kamen- dveře. dveř- dvéř- déšť. déšť- dešť- dešt- ",
    // Stems that grow.
    "zvíře. zvíř- zvířet- zvířat- děvče. děvč- děvčet- děvčat- kuře. kuř- kuřet- kuřat- \
     kníže. kníž- knížet- knížat- hrabě. hrab- hrabět- hrabat- kotě. kotět- koťat- \
     štěně. štěn- štěnět- štěňat- prase. pras- praset- prasat- vnouče. vnouč- vnoučet- vnoučat- \
     dvojče. dvojč- dvojčet- dvojčat- rajče. rajč- rajčet- rajčat- mládě. mládět- mláďat- \
     téma. tém- témat- drama. dram- dramat- klima. klim- klimat- schéma. schém- schémat- \
     dogma. dogm- dogmat- ",
    // Irregular comparison.
    "dobrý. dobr- dobř- lepš- špatný. špatn- horš- velký. velk- velc- větš- malý. mal- menš- \
     dlouhý. dlouh- dlouz- delš- vysoký. vysok- vysoc- vyšš- nízký. nízk- nízc- nižš- \
     starý. star- stař- starš- mladý. mlad- mladš- krátký. krátk- krátc- kratš- \
     těžký. těžk- těžc- těžš- lehký. lehk- lehc- lehč- blízký. blízk- blízc- bližš- \
     široký. širok- široc- širš- hluboký. hlubok- hluboc- hlubš- úzký. úzk- úzc- užš- \
     drahý. drah- draz- dražš- slabý. slab- slabš- tvrdý. tvrd- tvrdš- hezký. hezk- hezc- hezč- \
     měkký. měkk- měkc- měkč- tenký. tenk- tenc- tenč- sladký. sladk- sladc- sladš- \
     snadný. snadn- snazš- chudý. chud- chudš- bohatý. bohat- bohatš- \
     jednoduchý. jednoduch- jednoduš- jednodušš- tichý. tich- tiš- tišš- suchý. such- suš- sušš- ",
    // Stems that the rules would merge with a common unrelated word: `věc` with `věk`, `moře` with
    // `mor`, `ostrov` with `ostrý`.
    "věc. věc- moc. moc- noc. noc- pec. pec- klec. klec- plíce. plíc- líc. líc- více. víc- \
     ovce. ovc- duše. duš- moře. moř- tvář. tvář- záře. zář- keř. keř- věřit. věř- váza. váz- \
     ostrov. ostrov- domov. domov- budova. budov- obnova. obnov- takový. takov- daňový. daňov- \
     rozum. rozum- pokus. pokus- ženich. ženich- kalich. kalich- reklama. reklam- režim. režim-",
);

/// Regular words that differ from an item of [`GROUPS`] only in accents.
pub(super) const REGULAR: &str = "\
    běž běže budě býl býlí byt bytí cest čti dán dané dáni dání dáním jez lét létech létům léty leť \
    máji mámě mate mezí ód pák podlé potě pravé pří sel taký táto teto več \
    bož- dóm- dráh- dráz- dus- chůd- jměn- kleč- klím- kniz- kur- kúr- kůr- kurát- líč- mál- \
    mlád- mor- najm- ovč- péc- peč- péč- práč- přijm- roč- ruč- sládk- sól- stář- sten- stěn- sv- \
    šil- šíl- štol- tvar- vaz- váž- věr- žár-";
