use std::collections::{BTreeSet, HashMap};

use super::*;
use crate::analysis::{fold, has_accents};

/// Model-written: the forms of one word, and then a comma.
const CZECH: &str = "žena ženy ženě ženu ženou žen ženám ženách ženami,praha praze prahou,\
        ruka ruce rukou rukama,moucha mouše,čech češi čechů čechem,sestra sestře sester,\
        otec otce otci otcové,pes psa psem psovi,dům domu domě domech,matka matce matek,\
        píseň písně písní,loď lodi lodě,vlk vlci vlkem,doktor doktoři,český čeští českého,\
        anglický angličtí,rychlý rychlejší nejrychlejšího,dobrý dobří lepší nejlepší,\
        muzeum muzea muzeí,problém problému problémy problémem,realismus realismu,\
        kuře kuřete kuřata,vaněk vaňka,kost kosti kostmi,hřiště hřišti hřiští,země zemi zem,\
        dělat dělal dělala dělati,pracovat pracoval pracuje pracujeme,vkládání vkládaný,\
    být byl jsou,byt bytu,\
        věc věci,věk věku,duch duchu,duše duší,moře moři,mor moru,nebe nebi,nebo,podle,podlý,\
        pod,půda půdě,proto,proti,při,pře,ale,alej,jak,jaký,mez meze,mezi,se,sen snu,\
        seno,lev lva lvové,levý,k,c,rozum rozumu,roh,ženich ženicha,daň daně,daný,program programů";

const SLOVAK: &str = "žena ženy žene ženu ženou žien ženám ženách ženami,mesto meste miest mestám,\
    ulica ulice ulíc uliciam uliciach,hora hôr,ruka rúk,matka matiek,láska lások,okno okien,\
    otec otca otcovi otcovia otcov,vojak vojaci vojakmi,piatok piatku,kôň koňa kone,čech česi,\
    dieťa dieťaťa deti deťom,človek ľudia ľuďmi,deň dňa dní dňoch,zviera zvieraťa zvieratá,\
    pekný peknej pekného pekným,cudzí cudzia cudzieho cudzích,nový novší najnovšia,\
    rýchly rýchlejší najrýchlejšieho,dobrý lepší najlepšie,múzeum múzea múzeí,srdce sŕdc,\
    program programu programom,námestie námestia námestím,kosť kosti kosťou,úrad úrade,\
    robiť robil robila,pracovať pracoval pracuje,byť bol sú,byt bytu,malý malá menší,mať mal,\
    vec veci,vek veku,pod,pôda pôd,ale,alej,preto,kľúč kľúče";

fn words(lists: &str) -> impl Iterator<Item = &str> {
    let items = lists.split([' ', ',']);
    items.map(|item| item.trim_end_matches(['.', '-']))
}

fn all_families(lang: Lang, bare: &str) -> Vec<String> {
    let mut found = Vec::new();
    let own = stem_and_families(lang, bare, &mut |family| found.push(family.to_owned()));
    assert_eq!(own, stem(lang, bare));
    found.insert(0, fold(&own).into_owned());
    found
}

/// The letter with each of its Czech and Slovak accents, and with a foreign one.
fn spellings_of(letter: char) -> Vec<String> {
    let accented = "áäàčçďéěèíïľĺňñóôőřŕšśťúůüýžź".chars().map(String::from);
    let own = accented.filter(|accented| fold(accented).starts_with(letter));
    own.chain([letter.into()]).collect()
}

#[test]
fn paradigms_share_a_stem_and_different_words_do_not() {
    for (lang, paradigms) in [(Lang::Cs, CZECH), (Lang::Sk, SLOVAK)] {
        let mut seen = HashMap::new();
        for paradigm in paradigms.split(',') {
            let mut forms = paradigm.split(' ');
            let key = stem(lang, forms.next().unwrap());
            forms.for_each(|form| assert_eq!(stem(lang, form), key, "{form}"));
            assert_eq!(seen.insert(key, paradigm), None, "{paradigm}");
        }
    }
}

#[test]
fn families_are_those_of_all_spellings_and_no_others() {
    /// Longer words take too long to enumerate; the next test samples their spellings.
    const MOST_SPELLINGS: usize = 200;
    for (lang, lists) in [
        (Lang::Cs, [CZECH, czech_words::GROUPS, czech_words::REGULAR]),
        (Lang::Sk, [SLOVAK, slovak::GROUPS, slovak::REGULAR]),
    ] {
        for bare in lists.into_iter().flat_map(words).map(fold) {
            let letters = Vec::from_iter(bare.chars().map(spellings_of));
            if letters.iter().map(Vec::len).product::<usize>() > MOST_SPELLINGS {
                continue;
            }
            let mut spellings = vec![String::new()];
            for options in &letters {
                let longer = |start| options.iter().map(move |next| format!("{start}{next}"));
                spellings = spellings.iter().flat_map(longer).collect();
            }
            let family = |spelling: &String| fold(&stem(lang, spelling)).into_owned();
            let expected = BTreeSet::from_iter(spellings.iter().map(family));
            let mut found = all_families(lang, &bare);
            assert_eq!(found[0], fold(&stem(lang, &bare)));
            found.sort();
            assert_eq!(found, Vec::from_iter(expected), "{bare}");
        }
    }
}

#[test]
fn any_form_is_in_a_family_of_its_bare_spelling() {
    let parts: Vec<&str> = "a á e ě é i í o ou u ů y m ch j š s n ň v t ť l k z ž ř c č ć ö ß ж \
        ' 7 q\u{301} ệ nej naj ejš ov št čt ie ia ps dom moř byl"
        .split(' ')
        .collect();
    let mut rng = fastrand::Rng::with_seed(3);
    let mut shortcuts = 0;
    for _ in 0..10_000 {
        let most = if rng.u8(..50) == 0 { 40 } else { 7 };
        let length = rng.usize(1..most);
        let form = String::from_iter((0..length).map(|_| parts[rng.usize(..parts.len())]));
        for lang in [Lang::Cs, Lang::Sk, Lang::En] {
            let family = fold(&stem(lang, &form)).into_owned();
            assert!(!family.is_empty() || form.contains('\''), "{form}");
            let bare = fold(&form);
            assert!(all_families(lang, &bare).contains(&family), "{form}");
            assert_eq!(has_accents(&form), bare != form);
            if stem_of_accented(lang, &form).1 {
                assert_eq!(stem(lang, &bare), family, "{form}");
                shortcuts += 1;
            }
        }
    }
    assert!(shortcuts > 1000);
}

#[test]
fn a_bare_word_reaches_no_unrelated_word() {
    for (bare, expected) in [
        ("bytu", &["byt"][..]),
        ("byt", &["byt", "byt.", "bytsi."]),
        ("bylo", &["byt."]),
        ("ostrov", &["ostrov."]),
        ("veci", &["vec."]),
        ("nebo", &["nebo."]),
        ("hradem", &["hrad"]),
        ("rodic", &["rodik", "rodic"]),
    ] {
        let found = BTreeSet::from_iter(all_families(Lang::Cs, bare));
        assert!(found.iter().eq(BTreeSet::from_iter(expected)), "{found:?}");
    }
}

#[test]
fn the_lexicons_are_consistent() {
    for (lang, groups, regular) in [
        (Lang::Cs, czech_words::GROUPS, czech_words::REGULAR),
        (Lang::Sk, slovak::GROUPS, slovak::REGULAR),
    ] {
        let mut stems_of = HashMap::<_, Vec<_>>::new();
        for form in words(groups).chain(words(regular)) {
            stems_of
                .entry(fold(form))
                .or_default()
                .push(stem(lang, form));
        }
        // A family is read whole, so it must hold no group that no spelling belongs to.
        let keys = groups.split(' ').filter(|item| item.ends_with('.'));
        let keys = Vec::from_iter(keys.map(|key| (fold(key), key)));
        for (bare, stems) in &stems_of {
            for family in all_families(lang, bare) {
                for (_, key) in keys.iter().filter(|(folded, _)| *folded == family) {
                    assert!(stems.iter().any(|stem| stem == key), "{bare} finds {key}");
                }
            }
        }
        for item in regular.split(' ') {
            let bare = fold(item);
            let covers = |other: &str| fold(other) == bare || fold(other) == format!("{bare}-");
            let mut listed = groups.split(' ').map(|item| item.trim_end_matches('.'));
            assert!(listed.any(covers), "{item} need not be listed");
        }
    }
}

#[test]
fn english_ignores_accents_and_possessives() {
    assert_eq!(stem(Lang::En, "engine's"), stem(Lang::En, "engines"));
    assert_eq!(stem(Lang::En, "cafés"), stem(Lang::En, "cafe"));
}

#[test]
fn snowballs_languages_find_their_forms_with_and_without_accents() {
    for (lang, word, form) in [
        (Lang::De, "häuser", "haus"),
        (Lang::Es, "canción", "canciones"),
        (Lang::Fi, "kylässä", "kylästä"),
        (Lang::Fr, "aimées", "aimer"),
        (Lang::Hu, "házakból", "házak"),
        (Lang::Pl, "książkę", "książka"),
        (Lang::Pt, "informações", "informação"),
        (Lang::Ru, "новый", "новая"),
        (Lang::Tr, "gözlüğü", "gözlük"),
    ] {
        assert_eq!(stem(lang, word), stem(lang, form));
        let family = fold(&stem(lang, form)).into_owned();
        assert!(all_families(lang, &fold(word)).contains(&family), "{word}");
    }
}

#[test]
fn every_language_takes_any_word() {
    let letters = Vec::from_iter("aeinstéąßı'7ийαςـالाெאַա語".chars());
    let mut rng = fastrand::Rng::with_seed(4);
    for name in Lang::NAMES {
        let lang = name.parse().unwrap();
        for _ in 0..200 {
            let form = String::from_iter((0..rng.usize(1..6)).flat_map(|_| rng.choice(&letters)));
            let bare = fold(&form);
            assert_ne!(stem(lang, &form), "");
            assert_eq!(all_families(lang, &bare)[0], fold(&stem(lang, &bare)));
        }
    }
}
