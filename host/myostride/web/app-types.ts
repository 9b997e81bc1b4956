// What the companion's screens are given, by a host or by pods in reach. For the type checker only.

type Field = [name: string, bits: number, shift?: number, bias?: number];
type Named = Pick<ChannelView, "name" | "label" | "muscle" | "side">;

interface MuscleNow extends Named {
  level: string;
  score: number | null;
}

interface FitNow extends Named {
  ok: boolean;
  word: string;
  advice: string;
  contrast_db: number;
}

interface PodNow {
  name: string;
  /** True for a lab's stream, which the computer follows as it would a pod. */
  stream?: boolean;
  side: string | null;
  link: string;
  message: string;
  battery_percent: number | null;
  warnings: string[];
  fit: FitNow[];
}

interface Now {
  key: string | null;
  active: boolean;
  simulated: boolean;
  activity: string;
  time_s: number;
  stride_s: number | null;
  pods: PodNow[];
  muscles: MuscleNow[];
  alerts: AlertView[];
  announced: AlertView[];
}

interface MuscleRow extends Named {
  level: string;
  score: number | null;
  /** When it was lost for the rest of the run. */
  unmeasured_s: number | null;
  check_percent: number | null;
}

/** What a list shows of a run. A figure that is not known is null. */
interface RunFigures
  extends
    Pick<View, "started_at" | "duration_s" | "activity" | "source" | "simulated">,
    Record<
      | "moving_s"
      | "distance_m"
      | "pace_s_per_km"
      | "first_alert_s"
      | "first_alert_m"
      | "pace_to_alert_s_per_km"
      | "highest_borg",
      number | null
    > {
  level: string;
  muscles: MuscleRow[];
}

interface RunRow extends RunFigures, About {
  key: string;
  runner: string;
  added_at: string;
  logs: number;
  /** True for a run in this browser of which a pod holds more. */
  unfinished?: boolean;
}

interface ExportKind {
  format: string;
  label: string;
  file: string;
}

interface OpenRun {
  key: string;
  view: View;
  runner: string;
  logs: number;
  exports: ExportKind[];
}

type Edits = Partial<About & { runner: string; max_heart_rate: number | null }>;

interface Readable {
  /** `behind` says that a pod may have more of the run to send. */
  open(key: string, behind?: boolean): Promise<OpenRun>;
  /** Only a report heeds `route`. */
  exported(key: string, kind: ExportKind, route: boolean): Promise<File>;
}

/** A place where runs are kept. */
interface Library extends Readable {
  holds(key: string): boolean;
  list(): Promise<RunRow[]>;
  edit(key: string, changes: Edits): Promise<void>;
  remove(key: string): Promise<void>;
  upload(file: File, options: Record<string, string>): Promise<{ key: string; added: boolean }>;
  /** With no key, it goes to the run that it overlaps most. Gives that run's key. */
  addWatch(key: string | null, file: File, together?: boolean, nudge_s?: number): Promise<string>;
  nudgeWatch(key: string, nudge_s: number): Promise<void>;
  removeWatch(key: string): Promise<void>;
  watchFile?(key: string): Promise<{ file: File; together: boolean; nudge_s: number } | null>;
  split(key: string): Promise<void>;
  join(key: string, other: string): Promise<string>;
}

/** Draws a screen. `signal` aborts when the person leaves it. */
type DrawScreen = (signal: AbortSignal, argument: string) => Promise<HTMLElement>;

declare const BUILD: { digest: string; files: string[]; hosted: boolean };

declare class BarcodeDetector {
  constructor(options: { formats: string[] });
  detect(source: HTMLVideoElement): Promise<{ rawValue: string }[]>;
}
