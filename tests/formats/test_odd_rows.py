"""A table with tuples, units, totals or other oddities is read with any notice that is due, or refused."""

import pytest
from graph_files import load, weights

import sdpbench


@pytest.mark.parametrize(
    ("text", "n", "total", "notice"),
    [
        ("source,target/Anna,Bo/Bo,anna", 3, 2, "differ only in case"),
        ("source,target/Inc.,Bo/Bo,Inc", 3, 2, "differ only in case"),
        ("source,target/A1,Bo/Bo,\uff21\uff11", 3, 2, "differ only in case"),
        ("(0, 1)/(1, 2)/(2, 0)/(2, 3)", 4, 4, ""),
        ("(0, 1, 2.5),/(1, 2, 1)", 3, 3.5, ""),
        ("[('a', 'b c'), ('b c', 'd')]", 3, 2, ""),
        ("(0, 1, {'weight': 2})/(1, 2, {'weight': 3})", 3, 5, ""),
        ("(0, 1): 2/(1, 2): 3", 3, 5, ""),
        ('source,target,weight/"a/b",c,1/c,d,2', 3, 3, ""),
        ("source,target,weight/,,km/a,b,1/b,c,2", 3, 3, "row of units"),
        ("source,target,weight/id,id,km/1,2,1/2,3,2", 3, 3, "row of units"),
        ("source target weight/[-] [-] [kg]/a b 1/b c 2", 3, 3, "row of units"),
        ("source,target/(name),(name)/a,b/b,c", 3, 2, "row of units"),
        ("source,target,weight/a,b,1/b,c,2/Total,,3", 3, 3, "row of totals"),
        ("source,target,weight/a,b,1/b,c,2/,,3", 3, 3, "row of totals"),
        ("source,target,weight/1,2,1/2,3,2/TOTAL,all,3/Mean,,1.5", 3, 3, "row of totals"),
        ("a b 1/b c 2/Sum 3", 3, 3, "row of totals"),
        ("source,target/a,b/b,c/Total,2", 3, 2, "row of totals"),
        ("source,target,weight/BP,Shell,1/Shell,Eni,2/Total,Shell,5", 4, 8, "If it is a row of totals"),
        ("name,A,B,C,note/A,0,2,1,ok/B,2,0,4,/C,1,4,0,new", 3, 7, "Left out the column 'note'"),
        ("name,team,A,B,C/A,red,0,2,1/B,red,2,0,4/C,blue,1,4,0", 3, 7, "Left out the column 'team'"),
        (",A,B,C,Total/A,0,2,1,3/B,2,0,4,6/C,1,4,0,5/Total,3,6,5,14", 3, 7, "the column 'Total'"),
        ("My edges/(0, 1)/(1, 2)", 3, 2, "as a title"),
        (",A,B,Total/A,0,2,1/B,2,0,4/Total,1,4,0", 3, 7, ""),
        ("source,target,value/Wages,Budget,15/Other,Budget,2/Budget,Total,17", 4, 34, "If it is a row of totals"),
        ("source,target,weight/a,b,1/b,c,2/TOTAL,all,3/# Total: 2 edges", 3, 3, "row of totals"),
        ("weight,source,target/km,,/1,a,b/2,b,c", 3, 3, "row of units"),
        ("3 4 100/2 2 3/1 1 3/1 2", 3, 4, "multigraph"),
        ("3 4 100/1 2 3/1 3/1 2", 3, 3, "multigraph"),
        ("3 3 100/9 2 3/9 1 3/9 1 2", 3, 3, "vertex weights"),
    ],
)
def test_graphs(tmp_path, text, n, total, notice):
    problem, notices = load(tmp_path, text.replace("/", "\n") + "\n")
    assert (problem.n, weights(problem).sum() / 2) == (n, total)
    assert notice in notices if notice else not notices


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Id,Label/Mira,Mira/Tom,Tom", "table of vertices"),
        ("Id;Label;timeset;modularity_class/0;Mira;;1/1;Tom;;2", "table of vertices"),
        ("node x y/1 0.5 2/2 1 3/3 1 4", "table of vertices"),
        ("name,A,B,C/A,0,?,1/B,2,0,4/C,1,4,0", "line 2: The entry '\\?' is not"),
        ("('a', 'b')/('b', 'c (d)')", "line 2: This tuple"),
        ("1 1.5/2 -3.5/1 2 2/1 3 4/2 3 1", "--as ising"),
        ('source,target,weight/"a/b",c,1/c,d,x', "line 4: The weight 'x'"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, text, cause):
    with pytest.raises(sdpbench.InputError, match=cause):
        load(tmp_path, text.replace("/", "\n") + "\n")
