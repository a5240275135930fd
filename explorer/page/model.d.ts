// The document that the crate serialises. Each type has the name of its Rust counterpart.

export type Tone = "good" | "bad" | "fresh" | "tainted" | "notice" | "muted";
export type Cell = { text: string; tone?: Tone };

export type Document = { title: string; verdict: Cell; summary: string; views: View[] };
export type Step = { number: number; label?: string; event?: Cell };
export type View = {
  name: string;
  unit: string;
  steps: Step[];
  start: number;
  notes: string[];
  columns: { weight: number; panels: Panel[] }[];
};
export type Panel = { title: string; weight: number } & (Code | Frames | Tree | Waves);

export type Mark = { text: number; line: number; from: number; to: number; tone?: Tone; label?: string };
export type Code = {
  kind: "code";
  texts: { name: string; lines: [number, string][] }[];
  keywords: string[];
  comment: string;
  marks: Mark[][];
  chains: Mark[][];
};

export type Slot = Cell & { name?: string; target?: number };
export type Record = { address?: number; title: Cell; slots: Slot[] };
export type Station = { lane: number; way: string; title: Cell; note?: string };
export type Figure =
  | { kind: "text"; text: Cell }
  | { kind: "table"; heading: string; rows: Cell[][] }
  | { kind: "rule"; name: Cell; premises: [string, Cell][]; conclusion: Cell }
  | { kind: "bits"; fields: [number, string, Cell][] }
  | { kind: "flow"; lanes: string[]; stations: Station[] }
  | { kind: "graph"; records: Record[] };
export type Frames = { kind: "frames"; starts: number[]; frames: Figure[][] };

export type Tree = { kind: "tree"; chains: boolean; nodes: (Cell & { depth: number; rule: string; step: number })[] };

export type Changes<T> = { starts: number[]; items: T[] };
export type Signal = {
  name: string;
  width: number;
  source: "input" | "register" | "wire";
  role?: Cell;
  aside?: boolean;
  values: Changes<string>;
  causes: Changes<number[]>;
};
export type Waves = { kind: "waves"; signals: Signal[]; selected: number };

// What follows is the script's own.

/** Where the reader is: a position in the view's steps, and the chosen signal if the view has waveforms. */
export type Cursor = { step: number; signal?: number };

/** What a panel knows of its view. */
export type Host = { view: View; go(cursor: Partial<Cursor>): void; say(text: string): void };

/** A panel's content. `show` is called once it is laid out, and again whenever the cursor or the layout changes. */
export type Widget = { element: HTMLElement; show(cursor: Cursor): void; key?(key: string): boolean };
