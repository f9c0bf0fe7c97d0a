use super::*;

type Contents = (Vec<List>, Vec<(String, u32)>);

fn sample() -> Contents {
    let list = |term: &str, documents: &[u32], frequencies: &[u32]| List {
        term: term.to_owned(),
        documents: documents.to_vec(),
        frequencies: frequencies.to_vec(),
    };
    let lists = vec![
        list("a", &[0, 1, 2], &[1, 300, 2]),
        list("žena", &[2], &[1]),
    ];
    let documents = [("x", 1), ("", 300), ("č", 3)].map(|(id, length)| (id.to_owned(), length));
    (lists, documents.into())
}

fn write((lists, documents): &Contents) -> Vec<u8> {
    let mut bytes = Vec::new();
    let tokens = documents.iter().map(|document| u64::from(document.1)).sum();
    let mut writer = Writer::new(
        &mut bytes,
        lists.len() as u64,
        documents.len() as u64,
        tokens,
        "",
    )
    .unwrap();
    lists.iter().for_each(|list| writer.list(list).unwrap());
    documents
        .iter()
        .for_each(|(id, length)| writer.document(id, *length).unwrap());
    bytes
}

fn read(bytes: &[u8]) -> Result<Contents, CiffError> {
    let mut reader = Reader::new(bytes)?;
    let lists = std::iter::from_fn(|| reader.next_list().transpose()).collect::<Result<_, _>>()?;
    let documents = std::iter::from_fn(|| reader.next_document().transpose());
    Ok((lists, documents.collect::<Result<_, _>>()?))
}

#[test]
fn what_is_written_is_read() {
    assert_eq!(read(&write(&sample())).unwrap(), sample());
    assert_eq!(
        read(&write(&Contents::default())).unwrap(),
        Contents::default()
    );
}

#[test]
fn every_cut_is_noticed_and_no_damage_breaks_a_list() {
    let bytes = write(&sample());
    for at in 0..bytes.len() {
        assert!(matches!(
            read(&bytes[..at]),
            Err(CiffError::NotCiff | CiffError::Truncated(_))
        ));
        for byte in 0..=u8::MAX {
            let mut damaged = bytes.clone();
            damaged[at] = byte;
            for list in read(&damaged).unwrap_or_default().0 {
                assert!(list.documents.is_sorted_by(|a, b| a < b));
            }
        }
    }
}

#[test]
fn a_document_beyond_the_collection_is_refused() {
    let mut contents = sample();
    contents.0[1].documents[0] = 3;
    assert!(
        read(&write(&contents))
            .unwrap_err()
            .to_string()
            .contains("beyond")
    );
}

/// Anserini wrote the shared file; after its description, ours must be the same bytes.
#[test]
#[ignore = "needs the corpora"]
fn another_engines_file_is_read_and_written_alike() {
    let corpora =
        std::env::var("TURNAJ_CORPORA").expect("set TURNAJ_CORPORA to the corpora's folder");
    let theirs = std::fs::read(format!("{corpora}/ciff/toy-complete-20200309.ciff")).unwrap();
    let contents = read(&theirs).unwrap();
    let text = List {
        term: "text".to_owned(),
        documents: vec![0, 1, 2],
        frequencies: vec![1, 1, 3],
    };
    assert_eq!((contents.0.len(), &contents.0[7]), (9, &text));
    assert_eq!(contents.1[2], ("DOC222".to_owned(), 6));
    let ours = write(&contents);
    let header = usize::from(ours[0]);
    assert_eq!(ours[1..=header], theirs[1..=header]);
    assert_eq!(ours[header + 1..], theirs[usize::from(theirs[0]) + 1..]);
}
