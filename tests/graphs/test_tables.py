"""A header must not become an edge, nor an edge a header; where in doubt, the reader asks."""

import pytest

from scp_ray.errors import InputError
from scp_ray.graphs.model import Dropped
from tests.graphs.writers import as_edge_set, edge_set


def edges(spelled):
    return as_edge_set(pair.replace("_", " ").split("-") for pair in spelled.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Source,Target\na,b\nb,c\n", "a-b b-c"),
        ("a,b\nb,c\n", "a-b b-c"),
        ("from,to\nto,be\nbe,from\n", "to-be be-from"),
        ("from,to\nto,be\nfrom,to\n", "to-be from-to"),
        ("node1 node2\nnode2 node3\n", "node1-node2 node2-node3"),
        ("id,source,target\n1,a,b\n2,b,c\n", "a-b b-c"),
        ("source_id,target_id\n1,2\nsource_id,target_id\n2,3\n", "1-2 2-3"),
        ("# time from to\n100 1 2\n200 2 3\n", "1-2 2-3"),
        ('"from" "to"\n"1" 5 6\n"2" 6 7\n', "5-6 6-7"),
        ('a b\n# a "comment\n\nb c # another\n', "a-b b-c"),
        ("c p\np e\ne c\n", "c-p p-e e-c"),
        ("1 2 0,5\n2 3 1,5\n", "1-2 2-3"),
        ("1, 2\n 2 ,3\n", "1-2 2-3"),
        ("1\t2\n2 3\n3\t4\n", "1-2 2-3 3-4"),
        ("1 2\n", "1-2"),
        ("source_name,source_id,target_id,target_name\na,1,2,b\nb,2,3,c\n", "a-b b-c"),
        ("source,target,source_type,target_type\na,b,x,y\na,c,y,x\n", "a-b a-c"),
        ("subject,predicate,object\na,knows,b\nb,likes,c\n", "a-b b-c"),
        ("| from | to |\n|---|---|\n| a | b |\n| b | c |\n", "a-b b-c"),
        ("src,dst\n---,---\n1,2\n2,3\n3,4\n", "1-2 2-3 3-4"),
        ("n=2 m=1 OPT=[1, 2]\n2 1\n", "1-2"),
        ("1 2" + "\n" * 60 + "2 3\n", "1-2 2-3"),
        ("3 3\n1 2\n1 3\n2 3\n", "1-2 1-3 2-3"),
        ("4 5\n1 2\n1 3\n1 4\n2 3\n2 4\n", "1-2 1-3 1-4 2-3 2-4"),
        ("who,whom\n1,2\n2,3\n", "1-2 2-3"),
        ("who,whom,often\na,b,1\nb,c,2\n", "a-b b-c"),
        ("Person A,Person B\nann,bo\nbo,cy\n", "ann-bo bo-cy"),
        ("Person,Friend\nann,bo\nbo,cy\n", "ann-bo bo-cy"),
        ("u,v\nann,bo\nbo,cy\n", "ann-bo bo-cy"),
        ("who,boss,from,to\na,b,2001-01-31,\nb,c,2002-01-31,2003-01-31\n", "a-b b-c"),
        ("airline,flight,from,to\nx,1,a,b\nx,2,b,c\n", "a-b b-c"),
        ("1 -> 2\n2 -> 3\n", "1-2 2-3"),
        ("a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n", "a-b b-c c-d"),
        ("0,1,2,3\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n", "0-1 1-2 2-3"),
        (",a,b,c\na,*,1,0\nb,1,*,1\nc,0,1,*\n", "a-b b-c"),
        ("Details,,Values\nwho,whom,often\na,b,1\nb,c,NA\nc,a,3\n", "a-b b-c c-a"),
        ("My old friends\nfrom to\na b\nb c\n", "a-b b-c"),
        ("Our ties,\n1,2\n2,3\n", "1-2 2-3"),
        ("source,target\n#a,#b\nc,#a\n#d,#e\n", "#a-#b c-#a #d-#e"),
        ("#a,#b\n#b,#c\n", "#a-#b #b-#c"),
        ("#a b\nb c\n#a c\n", "#a-b b-c c-#a"),
        ("source,target\nBMI,age\n% fat,BMI\n", "BMI-age %_fat-BMI"),
        ("source,target\nadd,sum\nadd,total\nsum,total\n", "add-sum add-total sum-total"),
        ("1,2.0\n2,3.0\n", "1-2 2-3"),
        ("from,to\n1,2\n2,NA\n", "1-2"),
        ("source,target\na,b\nc,\n,d\n,\n", "a-b"),
        ("1\t2\t5\n2\t\t5\n3\t4\t5\n", "1-2 3-4"),
        ('from,to\n"a \\"x\\"",b\nb,c\n', 'a_"x"-b b-c'),
        ('from\tto\n"Al" Y\tb\nb\tc\n', '"Al"_Y-b b-c'),
        ("from,to,weight\na,b,2\nb,c,0\nc,d,0.0\nd,a,\n", "a-b d-a"),
        ("1 2 0\n2 3 7\n3 4 0\n4 5 0\n", "1-2 2-3 3-4 4-5"),
        ("a b {'weight': 0}\nb c {}\nc d {'weight': 2, 'by': 'x y'}\n", "b-c c-d"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.0\n2 3 1e-9\n", "2-3"),
    ],
)
def test_content_settles_it(text, expected, read_bytes):
    graph = read_bytes(text)
    assert (edge_set(graph), graph.notes) == (edges(expected), ())


@pytest.mark.parametrize(
    ("text", "expected", "told"),
    [
        ("3 2\n1 2\n2 3\n", "1-2 2-3", "--no-header"),
        ("3 2\n0 1\n1 0\n1 2\n2 1\n", "0-1 1-2", "--no-header"),
        ("source,target\n", "", "no edge follows"),
        ("ann,bo\nbo,Ann\n", "ann-bo bo-Ann", "different vertices"),
        ("7,8\n8,007\n", "7-8 8-007", "different vertices"),
        (b"a,Zo\xeb\na,b\n", "a-Zoë a-b", "Windows-1252"),
    ],
)
def test_a_lesser_doubt_is_a_note(text, expected, told, read_bytes):
    graph = read_bytes(text)
    assert edge_set(graph) == edges(expected)
    assert told in " ".join(graph.notes)


ALL_PAIRS = "ego,alter,likes\n" + "".join(
    f"{u},{v},{u + v == 3:d}\n" for u in (1, 2, 3) for v in (1, 2, 3)
)


@pytest.mark.parametrize(
    ("text", "option", "value", "expected"),
    [
        ("who,whom\na,b\nb,c\n", "header", True, "a-b b-c"),
        ("ann,bo\ncy,di\n", "header", False, "ann-bo cy-di"),
        ("#a,b\nc,d\nd,e\n", "header", False, "#a-b c-d d-e"),
        ("3,2\n1,2\n1,3\n", "header", False, "3-2 1-2 1-3"),
        ("role,meets,times\nrole,b,1\nb,c,2\n", "header", True, "role-b b-c"),
        (
            "0,1\n" + "".join(f"{v},1\n" for v in range(2, 12)),
            "header",
            True,
            " ".join(f"{v}-1" for v in range(2, 12)),
        ),
        ("from,to\nZA,NA\nZA,BW\n", "missing", "", "ZA-NA ZA-BW"),
        ("from,to\nZA,NA\nZA,BW\n", "missing", "NA", "ZA-BW"),
        ("from,to,n\na,b,1\nb,c,2\nTotal,,3\n", "missing", "Total", "a-b b-c"),
        ("from,to,n\na,b,1\nb,c,2\nsum,all,3\n", "missing", "", "a-b b-c sum-all"),
        ("1,2\n2,3\nTotal,2\n", "missing", "", "1-2 2-3 Total-2"),
        ("from,to\na,b\n# so, so\nb,c\n", "columns", "1,2", "a-b b-c #_so-so"),
        ("since,who,whom\n2001,a,b\n2002,b,c\n", "columns", "who,whom", "a-b b-c"),
        ("user1,user2,start,end\na,b,2001,2003\nb,c,2002,2005\n", "columns", "1,2", "a-b b-c"),
        ("a\tknows\tb\nb\tlikes\tc\n", "columns", "1,3", "a-b b-c"),
        ("10 1 2\n20 2 3\n30 3 1\n", "columns", "2,3", "1-2 2-3 3-1"),
        ("from,to\na,b\nb,c\nCount,2\n", "columns", "1,2", "a-b b-c Count-2"),
        ("from,to,h,km\na,b,1,2\nb,c,1,2\nSumma,,2,4\n", "missing", "Summa", "a-b b-c"),
        (ALL_PAIRS.replace(",0", ",N").replace(",1\n", ",Y\n"), "keep_zeros", True, "1-2 1-3 2-3"),
        ("3\n0 1\n1 2\n", "skip_rows", 1, "0-1 1-2"),
        ("from:to\na:b\n", "delimiter", ":", "a-b"),
        (ALL_PAIRS, "weight_column", "likes", "1-2"),
        (ALL_PAIRS, "keep_zeros", True, "1-2 1-3 2-3"),
        ("1: 2 3\n2: 3\n", "input_format", "ADJLIST", "1-2 1-3 2-3"),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(
    text, option, value, expected, read_bytes
):
    flag = "--no-header" if value is False else "--" + option.replace("_", "-")
    with pytest.raises(InputError, match=flag):
        read_bytes(text)
    graph = read_bytes(text, **{option: value})
    assert (edge_set(graph), graph.notes) == (edges(expected), ())


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("3 2\n1 2\n1 3\n", {"header": False}, "3-2 1-2 1-3"),
        ("source,target\na,b\n", {"header": False}, "source-target a-b"),
        ("a,b\na,c\nb,c\n", {"header": True}, "a-c b-c"),
        ("0,1\n5,6\n6,7\n", {"header": True}, "5-6 6-7"),
        ("4 3\n3 4\n\n1 4\n1 3\n", {"input_format": "edgelist", "header": False}, "3-4 1-4 1-3"),
        ("from,to,weight\na,b,0\n", {"keep_zeros": True}, "a-b"),
        ("a b 1\nb c 5\nc d 9\n", {"min_weight": 2, "max_weight": 5}, "b-c"),
        ("a b 1\nb c 5\nc a 9\n", {"max_weight": 5, "complement": True}, "a-c"),
        ("from,to\nИван,Ян\n".encode("cp1251"), {"encoding": "cp1251"}, "Иван-Ян"),
    ],
)
def test_options_override_the_content(text, options, expected, read_bytes):
    graph = read_bytes(text, **options)
    assert (edge_set(graph), graph.notes) == (edges(expected), ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ('from,to\na,"b, x, y"\nb,"x, y, z"\n', "several vertices"),
        ("source,2,3,4,5,6\n1,1,1,1,1,1\n2,0,1,0,0,0\n", "--input-format matrix"),
        ("from,to\n1,2\n#REF!,3\n2,4\n", "'#REF!' may be a vertex"),
        ("(1, 2)\n(2, 3)\n", "in brackets"),
        ("p edge 2 1\ne yes 2\n", "line 2: expected an edge"),
        ("Id,Label\nAnn,Ann\nBo-Li,Bo Li\n", "table of nodes"),
        ("start_time,end_time,by,at\n0.5,0.5,1,2\n1.5,1.5,2,3\n", "--columns by,at"),
        ("# nothing\n", "only comments"),
        ("1 2\n2 3\n3", "line 3: expected two labels"),
        ("1 2\n2 3 3 4\n4 5\n", "--input-format adjlist"),
        ('source,target\na,b\nb,"c\nc,d\n', "line 3: a quote is not closed"),
        ("source,target\na,b\nDoe, Jane,b\n", "line 3: .* in quotes"),
        ("Rome Oslo\nNew York Rome\n", "line 2: .* in quotes"),
        ("1 2\n" * 500 + "\0\0\0\0", "line 501: a zero byte"),
        ("7 7 9\n1 2\n2 3\n", "line 1: declares 9 edges"),
        ("20 50\n" + "".join(f"{v} {v + 1}\n" for v in range(1, 20)), "cut short.*--no-header"),
        ("% sym unweighted\n% 3 3 3\n1 2\n2 3\n", "line 2: declares 3 edges"),
        ("% sym dynamic\n1 2 +1 7\n1 2 -1 8\n", "remove edges"),
        ("a b\n" + "1 2 3 4\n2 3 9\n3 4\n", "--input-format adjlist"),
        ("p edge 3 2\ne 1 2\ne 2 4\n", "line 3: vertices must be numbered from 1 to 3"),
        ("p edge 3 1\ne 1 2\ne 2 3\n", "line 1: declares 1 edges"),
        ("e 1 2\ne 2 3\n", "no line `p edge"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "line 2: .* square"),
        ("4 2\n2\n1 3\n4\n\n", "line 3: an edge of vertex 2 .* only one"),
        ('*Vertices 2\n1 "a"\n2 "b"\n1 2\n*Edges\n', "line 4: vertex 1 is listed again"),
        ("<!DOCTYPE html>\n<p>Not found</p>\n", "web page"),
        ('{"name": "x",\n "version": 2}\n', "JSON"),
        ('<?xml version="1.0"?>\n<svg/>', "line 2: .* not GraphML"),
        ('<graph label="x"><node id="1"/></graph>', "XGMML"),
        ('<graphml><graph><x><edge source="a" target="b"/></x></graph></graphml>', "not account"),
    ],
)
def test_refusals_name_the_cause(text, message, read_bytes):
    with pytest.raises(InputError, match=f"bad.txt: .*{message}"):
        read_bytes(text, "bad.txt")


def test_text_labels_far_down_a_file_of_numbers(read_bytes):
    pairs = [(v, v + 1) for v in range(40_000)] + [("007", 7)]
    assert read_bytes("".join(f"{u} {v}\n" for u, v in pairs)).n == 40_002


def test_the_line_of_a_fault_far_down(read_bytes):
    with pytest.raises(InputError, match="line 100003: "):
        read_bytes("1 2\r\n// odd\r\n" + "2 3\r\n" * 100_000 + "four\r\n")


@pytest.mark.parametrize(("text", "first"), [("5 2\n0 1\n1 2\n", "0"), ("5 2\n1 2\n2 3\n", "1")])
def test_a_size_line_keeps_isolated_vertices(text, first, read_bytes):
    graph = read_bytes(text)
    assert (graph.n, graph.labels_of([0])) == (5, [first])


def test_the_account_sums_up_every_row(read_bytes):
    rows = "# Directed graph\nTies\nfrom,to,n\na,b,5\nb,a,5\nc,c,1\nb,d,0\nb,c,9\ne,,\n,,3\n"
    graph = read_bytes(rows, max_weight=8)
    assert (graph.n, graph.m, graph.dropped) == (5, 1, Dropped(1, 1, True, True))
    assert graph.account == (
        "csv, edges between the columns 'from' and 'to'; 10 rows = 1 edge + 1 self-loop + "
        "1 repeated or reversed edge + 1 comment + 1 title + 1 header + 1 lone vertex + "
        "1 empty row + 1 with n over 8 + 1 with n 0; dropped directions, weights or other columns"
    )


@pytest.mark.parametrize(
    "text",
    [
        ",V1,V2,V3,V4\n1,0,1,1,0\n2,1,0,0,1\n3,1,0,0,1\n4,0,1,1,0\n",
        ",w,x,y,z\na,0,1,1,0\nb,1,0,0,1\nc,1,0,0,1\n",
        ",a,b,c\na,0,1,0\nb,1,0,some\nc,0,1,0\n",
    ],
)
def test_a_matrix_that_cannot_be_read_is_no_edge_list(text, read_bytes):
    with pytest.raises(InputError, match="looks like a matrix"):
        read_bytes(text)


GEXF = """<gexf><graph><attributes class="edge" mode="{}">
<attribute id="0" title="{}" type="float"/></attributes>
<edges><edge source="a" target="b"><attvalues>{}</attvalues></edge>
<edge source="b" target="c"><attvalues><attvalue for="0" value="1"/></attvalues></edge>
</edges></graph></gexf>"""
FIVE = '<attvalue for="0" value="5"/>'


@pytest.mark.parametrize("title", ["Weight", "count"])
def test_weight_attributes_beat_the_default_of_gexf(title, read_bytes):
    assert edge_set(read_bytes(GEXF.format("static", title, FIVE), min_weight=2)) == edges("a-b")
    changing = GEXF.format("dynamic", title, FIVE + FIVE.replace("5", "1"))
    assert read_bytes(changing).m == 2
    with pytest.raises(InputError, match="dynamic"):
        read_bytes(changing, min_weight=2)


@pytest.mark.parametrize(
    "text",
    [
        '<graphml><graph><edge source="a" target="b"/><edge source="b" target="#c"/>'
        '<edge source="a" target=""/></graph></graphml>',
        'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "#c" ]\n'
        '# a 3.5" disk\nedge [ source 1 target 2 ] edge [ source 2 target 3 note "x\n\ny" ] ]',
        "a pp b\n#c pp b\n",
    ],
)
def test_no_edge_is_lost_to_a_comment_or_made_of_nothing(text, read_bytes):
    graph = read_bytes(text, "g.sif")
    assert (graph.n, edge_set(graph)) == (3, edges("a-b b-#c"))
