// What tables.py generates as tables.js, from the Python that pod and host run.
export const HOSTED: boolean;

export const PROTOCOL: {
  version: number;
  end: number;
  escapes: [plain: number, code: number][];
  max_body: number;
  first_command: number;
  record: Field[];
  messages: Record<string, { type: number; fields: Field[]; added: Field[]; item: Field[] | null }>;
  results: Record<string, number>;
  skips: Record<string, number>;
  endings: Record<number, string>;
  ble: Record<"service" | "to_pod" | "from_pod", string>;
  rates_hz: number[];
  band_hz: number[];
  blocks_per_second: number;
  segment: number;
  one_count_log: number;
  log_per_octave: number;
};

export const NAMES: Record<
  | "activities"
  | "flags"
  | "stride_flags"
  | "check_roles"
  | "labels"
  | "kinds"
  | "patterns"
  | "marks",
  string[]
> & {
  levels: Level[];
  muscles: Record<string, [anatomy: string, plain: string, both: string]>;
};

export const WORDS: Record<
  "phrases" | "patterns" | "counted" | "needed",
  Record<string, string>
> & {
  fatigue: Record<string, Record<string, string>>;
  sensor: Record<string, [trouble: string, remedy: string]>;
  rules: Record<string, number>;
  uneven_points: number;
};

export const POD: { battery: [mv: number, percent: number][]; warnings: Record<string, string> };

export const FIT: { quiet_log: number; quiet_contrast_db: number; quiet: string };

export const LIMITS: Record<
  | "points"
  | "bad_strides"
  | "pause_s"
  | "fresh_s"
  | "contrast_db"
  | "recent_strides"
  | "recent_s"
  | "upload_bytes"
  | "log_s"
  | "join_s"
  | "log_bytes",
  number
> & {
  scores: View["thresholds"];
  marks: Record<string, [low: number, high: number]>;
  rating: number[];
  characters: Record<string, number>;
};

export const WATCH: Record<
  | "max_points"
  | "max_days"
  | "fastest_m_per_s"
  | "pause_s"
  | "climb_m"
  | "fit_epoch_unix_s"
  | "first_date_unix_s"
  | "last_date_unix_s"
  | "earth_radius_m"
  | "slope_percent"
  | "grade_span_m"
  | "pace_span_s"
  | "reach_s"
  | "slowest_m_per_s"
  | "shortest_split_m"
  | "max_bytes"
  | "max_nudge_s"
  | "degree_m"
  | "score_lasts_s",
  number
> & { ranges: number[][]; units_m: Record<Unit, number>; application: number[] };
