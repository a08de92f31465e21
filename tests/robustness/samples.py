"""A valid input for each reader. The first file of a sample is the one that is mutated."""

import csv
import io

import openpyxl

from tests.support import ROOT

OPEN_PSA = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE opsa-mef [<!ENTITY small "0.01">]>
<opsa-mef>
<define-fault-tree name="plant">
<define-gate name="top"><label>Sécurité perdue</label>
<or><gate name="pair"/><gate name="inner.vote"/><and><event name="a"/><not><event name="b"/></not>
<house-event name="on"/></and></or></define-gate>
<define-gate name="pair"><cardinality min="1" max="2">
<event name="m"/><event name="n"/><event name="vanne_fermée"/></cardinality></define-gate>
<define-component name="inner" role="private"><define-gate name="vote"><atleast min="2">
<basic-event name="a"/><event name="c"/><xor><event name="d"/><event name="e"/></xor>
</atleast></define-gate></define-component>
<define-CCF-group name="pumps" model="alpha-factor">
<members><basic-event name="m"/><basic-event name="n"/></members>
<distribution><float value="&small;"/></distribution>
<factors><factor level="1"><float value="0.9"/></factor>
<factor level="2"><float value="0.1"/></factor></factors></define-CCF-group>
</define-fault-tree>
<model-data>
<define-house-event name="on"><constant value="true"/></define-house-event>
<define-parameter name="rate" unit="fit"><float value="900"/></define-parameter>
<define-basic-event name="a"><exponential><parameter name="rate"/><system-mission-time/>
</exponential></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-basic-event name="c"><periodic-test><float value="1e-5"/><float value="0.1"/>
<int value="4000"/><int value="2000"/><system-mission-time/></periodic-test></define-basic-event>
<define-basic-event name="d"><Weibull><float value="1e5"/><float value="2"/><float value="10"/>
<system-mission-time/></Weibull></define-basic-event>
<define-basic-event name="e"><GLM><float value="0.01"/><float value="1e-5"/><float value="0.1"/>
<system-mission-time/></GLM></define-basic-event>
<define-basic-event name="vanne_fermée"><float value="0.03"/></define-basic-event>
</model-data>
</opsa-mef>
"""
EXPRESSIONS = """<opsa-mef><define-fault-tree name="plant">
<define-gate name="top"><or><event name="a"/><event name="b"/><event name="c"/><event name="d"/>
</or></define-gate>
<define-parameter name="p">
<lognormal-deviate><float value="1e-3"/><float value="3"/><float value="0.95"/></lognormal-deviate>
</define-parameter>
<define-basic-event name="a"><mul><parameter name="p"/>
<uniform-deviate><float value="0.5"/><float value="1"/></uniform-deviate>
<beta-deviate><int value="2"/><int value="5"/></beta-deviate>
<gamma-deviate><int value="2"/><float value="0.1"/></gamma-deviate>
<normal-deviate><int value="1"/><float value="0.1"/></normal-deviate></mul></define-basic-event>
<define-basic-event name="b"><div><pow><float value="0.5"/><int value="3"/></pow>
<add><exp><int value="1"/></exp><log><int value="2"/></log><sin><int value="1"/></sin>
<mod><int value="7"/><int value="4"/></mod><sqrt><parameter name="p"/></sqrt></add></div>
</define-basic-event>
<define-basic-event name="c"><switch><case><lt><parameter name="p"/><float value="0.002"/></lt>
<float value="0.1"/></case><float value="0.2"/></switch></define-basic-event>
<define-basic-event name="d"><histogram><int value="0"/>
<bin><int value="1"/><float value="0.1"/></bin><bin><int value="3"/><float value="0.2"/></bin>
</histogram></define-basic-event>
</define-fault-tree></opsa-mef>
"""
EVENT_TREE = """<opsa-mef>
<define-initiating-event name="leak" event-tree="first"/>
<define-rule name="half"><collect-expression><float value="0.5"/></collect-expression></define-rule>
<define-event-tree name="first">
<define-functional-event name="valve"/>
<define-sequence name="safe"/><define-sequence name="on"><event-tree name="next"/></define-sequence>
<define-branch name="rest"><rule name="half"/><sequence name="on"/></define-branch>
<initial-state><fork functional-event="valve">
<path state="works"><collect-formula><not><gate name="g"/></not></collect-formula>
<sequence name="safe"/></path>
<path state="fails"><block><collect-formula><gate name="g"/></collect-formula></block>
<branch name="rest"/></path></fork></initial-state></define-event-tree>
<define-event-tree name="next"><define-sequence name="fire"/>
<initial-state><sequence name="fire"/></initial-state></define-event-tree>
<define-fault-tree name="plant"><define-gate name="g"><event name="a"/></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event></define-fault-tree>
</opsa-mef>
"""
GALILEO = """toplevel "top";
"top" or "vote" "both";
"vote" 2of3 "a" "b" "c";
"both" and "a" "d";
"a" lambda=1e-5 dorm=0;
"b" lambda=2e-5;
"c" prob=0.01;
"d" prob=0.1;
"""
BIF = """network w {
}
variable site {
  type discrete [ 2 ] { mild, cold };
}
variable pump {
  type discrete [ 2 ] { works, fails };
}
probability ( site ) {
  table 0.75, 0.25;
}
probability ( pump | site ) {
  (mild) 0.9, 0.1;
  (cold) 0.6, 0.4;
}
"""
XMLBIF = """<?xml version="1.0" encoding="UTF-8"?>
<BIF VERSION="0.3"><NETWORK><NAME>w</NAME>
<VARIABLE><NAME>site</NAME><OUTCOME>tempéré</OUTCOME><OUTCOME>cold</OUTCOME></VARIABLE>
<VARIABLE><NAME>pump</NAME><OUTCOME>works</OUTCOME><OUTCOME>fails</OUTCOME></VARIABLE>
<DEFINITION><FOR>site</FOR><TABLE>0.75 0.25</TABLE></DEFINITION>
<DEFINITION><FOR>pump</FOR><GIVEN>site</GIVEN><TABLE>0.9 0.1 0.6 0.4</TABLE></DEFINITION>
</NETWORK></BIF>
"""
NET = """net { }
node site { states = ("mild" "cold"); }
node pump { states = ("works" "fails"); }
potential (site) { data = (0.75 0.25); }
potential (pump | site) { data = ((0.9 0.1) (0.6 0.4)); }
"""
UAI = "BAYES\n2\n2 2\n2\n1 0\n2 0 1\n2\n0.75 0.25\n4\n0.9 0.1 0.6 0.4\n"
CREDAL = "V-CREDAL\n2\n2 2\n2\n1 0\n2 0 1\n4\n0.7 0.3 0.8 0.2\n2\n0.9 0.1\n4\n0.6 0.4 0.5 0.5\n"
SCRAM = """<report><results><sum-of-products name="top" products="2">
<product><basic-event name="a.x"/><not><basic-event name="c.x"/></not></product>
<product><ccf-event><basic-event name="b.x"/><basic-event name="c.x"/></ccf-event></product>
</sum-of-products></results></report>
"""
XFTA = "variable top\nminimal-cutsets\n1 0.01 0.9 a.x b.x\n2 0.001 0.1 b.y c.total_loss\n"
CECILIA = "/* sets */\nproducts(MRS('top')) =\n{'a.x', 'b.x'}\n{'b.y', 'c.total_loss'}\nend\n"
MAPPING = "failure,component,type\na.x,left,F\nb.x,right,L\n"
HAZARDS = "hazard,severity,frequency,effect\nfire,4,1 to 2,loss\nleak,1..2,4,spill\n"
VALUES = "name,low,high,unit,source\npump_rate,1000,3000,FIT,site\ngenerator,0.01,0.02,,vendor\n"
LOG = "unit,failures,time [h]\nP1,3,2.5e6\nP2,0,1e6\nP3,1,4e5\n"
DRAWS = "rate [FIT],share\n" + "".join(f"{100 + 7 * n},0.{n + 10}\n" for n in range(20))
PANEL = """expert,question,realisation,scale,q5,q50,q95
A,one,10,log,2,9,30
B,one,10,log,11,20,40
A,two,5,uniform,1,4,8
B,two,5,uniform,3,6,7
A,rate,,log,100,300,900
B,rate,,log,200,500,2000
"""
ANSWERS = """* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95
    1        A    1            one LOG  2.00000E+0000  9.00000E+0000  3.00000E+0001
    1        A    2           rate LOG  1.00000E+0002  3.00000E+0002  9.00000E+0002
    2        B    1            one LOG  1.10000E+0001  2.00000E+0001  4.00000E+0001
    2        B    2           rate LOG  2.00000E+0002  5.00000E+0002  2.00000E+0003
"""
REALISATIONS = "    1            one  1.00000E+0001 LOG\n    2           rate -9.99500E+0002 LOG\n"
FORMS = {
    "distributions": [
        "{lognormal: {median: [1e-3, 2e-3], error_factor: 3}}",
        "{gamma: {shape: 2, rate: 1000}}",
        "{beta: {a: 1, b: [50, 60]}}",
        "{normal: {mean: 0.1, sd: 0.01}}",
        "{uniform: [0.1, 0.2]}",
        "{loguniform: [1e-3, 1e-2]}",
        "{triangular: [0.1, 0.2, 0.4]}",
    ],
    "sets": [
        "{fuzzy: [0.1, 0.2, 0.3, 0.4]}",
        "{belief: [{interval: [0.1, 0.2], mass: 0.7}, {interval: [0, 0.5], mass: 0.3}]}",
        "{affine: {centre: 0.2, terms: {season: 0.1}}}",
        "{estimate: {low: 0.1, likely: 0.2, high: 0.3}}",
        "{nested: [{interval: [0.1, 0.2], confidence: 0.8}, {interval: [0, 0.3], confidence: 1}]}",
        "{states: {works: 0.9, fails: 0.02, unknown: 0.08}}",
        "{states: {rate: [1e-6, 2e-6], time: 1000}}",
    ],
    "counts": [
        "{observed: {failures: 3, demands: 60, method: belief}}",
        "{observed: {failures: 3, demands: 60, method: upper_bound, level: 0.9}}",
        "{observed: {failures: 3, demands: 60, prior: {beta: {a: [1, 2], b: 9}}}}",
    ],
    "rates": [
        "{observed: {failures: 3, time: 1000, method: belief}}",
        "{observed: {failures: 0, time: 1000, method: upper_bound}}",
    ],
    "quantiles": [
        "{quantiles: {5 %: 0.01, 50 %: 0.02, 95 %: 0.05}}",
        "{quantiles: {0.05: 0.01, 0.5: 0.02, 0.95: 0.05, family: beta, lower: 0, upper: 1}}",
        "{quantiles: {0.05: 0.01, 0.95: 0.05, family: gamma}}",
    ],
    "experts": [
        "{experts: {opinions: {a: [0.1, 0.2], b: {uniform: [0.1, 0.3]}}, weights: {a: 1, b: 2}}}",
        "{experts: {opinions: {a: [0.1, 0.2], b: {fuzzy: [0.1, 0.2, 0.3]}}, rule: dempster,"
        " discount: {a: 0.2}, frame: [0, 1]}}",
        "{experts: {opinions: {a: {beta: {a: 2, b: 9}}, b: {uniform: [0.1, 0.3]}},"
        " rule: logarithmic_pool}}",
        "{experts: {opinions: {a: [0.1, 0.2], b: 0.3}, rule: envelope}}",
    ],
}


def tree_of(*values, key="probability"):
    """A study with an event for each value."""
    names = ", ".join(f"e{n}" for n in range(len(values)))
    events = "".join(f"      e{n}: {{{key}: {own}}}\n" for n, own in enumerate(values))
    gates = f"    gates: {{t: {{or: [{names}]}}}}\n"
    return f"fault_trees:\n  f:\n    top: t\n{gates}    events:\n{events}"


def as_workbook(text):
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([int(own) if own.isdecimal() else own or None for own in row])
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def _text(*parts):
    return ROOT.joinpath(*parts).read_text("utf-8")


def _of_rate(value):
    return {"study.yaml": tree_of(value, key="rate")}


_SIF_LIST = _text("models", "sif_list.csv")
_FMEA = _text("case_studies", "line_follower_robot", "fmea.csv")
_SYNTHESIS = "syntheses: {s: {cut_sets: [[a.x, b.x]], mapping: mapping.csv, rate: 1e-5}}"
_COOKE = "{cooke: {file: %s, question: rate, unit: FIT}}"
_ALONE = {
    **{own.name: _text(own) for own in sorted(ROOT.glob("models/*.yaml"))},
    **{
        f"{name}.yaml": tree_of(*values, key="rate" if name == "rates" else "probability")
        for name, values in FORMS.items()
    },
    "sif_list.csv": _SIF_LIST,
    "sif_list.xlsx": as_workbook(_SIF_LIST),
    "fmea.csv": _FMEA,
    "fmea.xlsx": as_workbook(_FMEA),
    "hazards.csv": HAZARDS,
    "open_psa.xml": OPEN_PSA,
    "expressions.xml": EXPRESSIONS,
    "event_tree.xml": EVENT_TREE,
    "tree.dft": GALILEO,
    "w.bif": BIF,
    "w.xmlbif": XMLBIF,
    "w.net": NET,
    "w.uai": UAI,
    "credal.uai": CREDAL,
    "scram.xml": SCRAM,
    "xfta.txt": XFTA,
    "cecilia.seq": CECILIA,
}
_FILES = [
    *({name: content} for name, content in _ALONE.items()),
    {"values.csv": VALUES, "study.yaml": _ALONE["fault_tree.yaml"]},
    {"mapping.csv": MAPPING, "study.yaml": _SYNTHESIS},
    {"log.csv": LOG, **_of_rate("{observed: {log: log.csv}}")},
    {"draws.csv": DRAWS, **_of_rate("{draws: {file: draws.csv, take: rate}}")},
    {"panel.csv": PANEL, **_of_rate(_COOKE % "panel.csv")},
    {"panel.dtt": ANSWERS, "panel.rls": REALISATIONS, **_of_rate(_COOKE % "panel.dtt")},
    {"panel.rls": REALISATIONS, "panel.dtt": ANSWERS, **_of_rate(_COOKE % "panel.dtt")},
]
SAMPLES = {
    next(iter(files)): {
        name: own.encode() if isinstance(own, str) else own for name, own in files.items()
    }
    for files in _FILES
}
"""By the name of the first file. The last is the one to analyse."""
