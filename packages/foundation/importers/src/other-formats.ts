import type { XmlElement } from "./sbml/xml.ts";

const AS_EQUATIONS = 'Write the equations in a text file, one to a line, as "dx/dt = a - k*x" and "k = 2".';
const neverRun = (language: string): string =>
  `This is ${language} code, which is never run. ${AS_EQUATIONS}`;

const CELLML =
  "This is a CellML model. Convert it to SBML, as Tellurium's cellmlToSBML does, and give that file.";
const COPASI = "This is a COPASI file. In COPASI, choose File, Export SBML, and give that file.";
const SED_ML =
  "This is SED-ML, which describes simulations of a model that lies elsewhere. Give the SBML file that it names.";
const DRAWING =
  "is a drawing of a network, with no rates. Save its edges as CSV, with the columns source, target and sign.";
const SHEET = "This is a workbook. Save its sheet as CSV, and give that file.";
const DATA = `which holds data and no equations. Export the model as SBML. Or else: ${AS_EQUATIONS}`;

interface OtherFormat {
  readonly advice: string;
  readonly extension?: RegExp;
  /** What its first bytes look like, read as Latin-1. */
  readonly signature?: RegExp;
  /** What its text looks like, where the extension says nothing. */
  readonly content?: RegExp;
  /** The name of its root element. */
  readonly root?: RegExp;
}

const OTHER_FORMATS: readonly OtherFormat[] = [
  { advice: `This is a MATLAB data file, ${DATA}`, extension: /^mat$/, signature: /^MATLAB \d\.\d MAT-file/ },
  { advice: `This is an HDF5 file, ${DATA}`, extension: /^(h5|hdf5?|h5ad|loom)$/, signature: /^\x89HDF/ },
  {
    advice: `This is a NumPy, R or pickled object, ${DATA}`,
    extension: /^(np[yz]|rds|rdata|pkl|pickle)$/,
    signature: /^\x93NUMPY/,
  },
  {
    advice: "This is a Parquet table, not a model. Give samples with --samples, beside a model.",
    signature: /^PAR1/,
  },
  { advice: `This is a PDF document. ${AS_EQUATIONS}`, signature: /^%PDF-/ },
  {
    advice: `This is a word processor's document. ${AS_EQUATIONS}`,
    extension: /^(docx?|odt|rtf)$/,
    signature: /^\{\\rtf/,
  },
  { advice: SHEET, extension: /^(xls[xmb]?|ods)$/, signature: /^\xd0\xcf.\xe0\xa1\xb1/ },
  {
    advice: "This archive is of a kind that is not read. Unpack it, and give the model's file.",
    extension: /^(tar|tgz|bz2|xz|7z|rar|zst)$/,
  },
  { advice: CELLML, extension: /^cellml$/, root: /^model$/ },
  { advice: COPASI, extension: /^cps$/, root: /^COPASI$/ },
  { advice: SED_ML, extension: /^sed-?ml$/, root: /^sedML$/ },
  {
    advice: "This is a Virtual Cell model. Export one of its applications as SBML.",
    extension: /^vcml$/,
    root: /^vcml$/,
  },
  { advice: "This is a SimBiology project. Export the model with sbmlexport.", extension: /^sbproj$/ },
  {
    advice: `This is NeuroML or LEMS. Export it as SBML with jNeuroML. Or else: ${AS_EQUATIONS}`,
    extension: /^nml$/,
    root: /^(neuroml|Lems)$/,
  },
  {
    advice: `This ${DRAWING}`,
    extension: /^(graphml|gml|sbgn|xgmml|gexf|dot|gv|cys|cx|owl)$/,
    root: /^(graphml|sbgn|graph|gexf|pathway|RDF)$/i,
  },
  {
    advice: "This is a web page. Download the model's own file from it.",
    extension: /^html?$/,
    content: /^\s*<(!doctype )?html/i,
    root: /^html$/i,
  },
  {
    advice: "This is a BioNetGen model. Generate its network, and save that with writeSBML.",
    extension: /^bngl$/,
    content: /^begin (model|parameters)\b/m,
  },
  {
    advice:
      "This is a Boolean network, whose rules have no rates. List its edges as source, target and sign (1 to activate, 2 to repress), and they get Hill rates.",
    extension: /^(bnet|bn|boolnet|bnd|zginml|ginml|aeon)$/,
    content: /^\s*targets\s*,\s*(factors|functions)\b/im,
  },
  {
    advice: neverRun("MATLAB"),
    extension: /^(m|mlx)$/,
    content: /^\s*function\s+[^(\n=]+=\s*\w+\s*\(|=\s*@\(/m,
  },
  {
    advice: neverRun("Python"),
    extension: /^(py|ipynb)$/,
    content: /^\s*(def \w+\(.*\):|import (numpy|scipy|tellurium)\b|from [\w.]+ import )/m,
  },
  { advice: neverRun("R"), extension: /^r$/, content: /<-\s*function\s*\(/ },
  { advice: neverRun("Julia"), extension: /^jl$/, content: /^\s*(using \w+|function \w+!\()/m },
  { advice: neverRun("Mathematica"), extension: /^(nb|wl)$/ },
  { advice: neverRun("C or Fortran"), extension: /^(c|cc|cpp|f|f90)$/ },
];

/** For a file of a known format that is not read, its name and the way to one that is. `text` is its start, if its extension is unknown. */
export function adviceOnFile(extension: string, bytes: Uint8Array, text = ""): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 32)).toString("latin1");
  const ways: ReadonlyArray<(format: OtherFormat) => boolean | undefined> = [
    ({ signature }) => signature?.test(start),
    (format) => format.extension?.test(extension),
    ({ content }) => content?.test(text),
  ];
  return ways.flatMap((matches) => OTHER_FORMATS.filter(matches)).at(0)?.advice;
}

export const adviceOnXml = ({ name }: XmlElement): string | undefined =>
  OTHER_FORMATS.find(({ root }) => root?.test(name))?.advice;
