/** A flag takes a value if it has a placeholder, such as `DIR`. */
export interface Flag {
  readonly placeholder?: string;
  readonly about: string;
}

/** What was typed after a command's name. */
export interface Invocation {
  readonly operands: readonly string[];
  /** The words after `--`, for a command that passes them on. */
  readonly passedOn: readonly string[];
  text(flag: string): string | undefined;
  has(flag: string): boolean;
}

export interface Command {
  readonly about: string;
  /** How its operands are shown in the help, such as `OLD`. Without this it takes none. */
  readonly operands?: string;
  /** Whether the words after `--` are for another program. */
  readonly passesOn?: boolean;
  readonly flags: Readonly<Record<string, Flag>>;
  /** What to do in place of a word that it does not take, if that is a likely slip. */
  advise?(word: string): string | undefined;
  /** Gives the exit code. A command loads its own code here, so that `--help` is quick. */
  run(invocation: Invocation): Promise<number>;
}

/** Something wrong with the words on the command line. The exit code is 2. */
export class UsageError extends Error {}

export const specFlag: Flag = { placeholder: "FILE", about: "The spec's entry file (default: spec/index.ts)" };

export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? "" : "s"}`;

/** A few names in full, then how many more. */
export function listed(names: readonly string[]): string {
  return names.length > 6 ? `${names.slice(0, 5).join(", ")} and ${names.length - 5} more` : names.join(", ");
}
