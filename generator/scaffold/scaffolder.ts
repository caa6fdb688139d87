import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ts } from "ts-morph";
import { block, jsDoc, propertyKey, quote } from "../emit/code-text.js";
import { displayPath, type Fault } from "../faults.js";
import { type ImportExtension, importPath } from "../load/import-style.js";
import { camelCase, fileNameOf, isIdentifier, NamePool } from "../model/identifiers.js";
import type { Change } from "../write/plan-output.js";
import { AuthorFile, type Holder, membersOf } from "./author-file.js";
import { type Claim, claimsIn, exportedNameOf, objectIn } from "./find-holders.js";

/** A handler that the author must write. */
export interface Stub {
  readonly key: string;
  /** For messages, such as `todos.get`. */
  readonly name: string;
  readonly comment: string | undefined;
  /** What follows the key in a method: its parameters and body. */
  method(inClass: boolean): string;
}

/** Handlers that stand together in one object, which has a generated type. */
export interface StubSet {
  readonly key: string;
  readonly name: string;
  readonly typeName: string;
  /** Whether the value is a function that returns the object. */
  readonly isFactory: boolean;
  readonly members: readonly (Stub | StubSet)[];
}

export interface ScaffoldPlace {
  readonly root: string;
  /** The author's folder, such as `app/actions`. */
  readonly folder: string;
  readonly serverFile: string;
  readonly extension: ImportExtension;
}

export interface Scaffolding {
  readonly changes: Change[];
  /** The names of the handlers that got a stub. */
  readonly stubs: string[];
  readonly warnings: Fault[];
}

const isSet = (member: Stub | StubSet): member is StubSet => "members" in member;

/** Keeps one folder of the author's in step with the spec: adds what is missing, and reports what is left over. */
class Scaffolder implements Scaffolding {
  readonly changes: Change[] = [];
  readonly stubs: string[] = [];
  readonly warnings: Fault[] = [];
  readonly #place: ScaffoldPlace;
  readonly #files: AuthorFile[];
  readonly #claims = new Map<string, Claim>();
  readonly #fileNames: NamePool;
  readonly #visited = new Set<string>();

  constructor(place: ScaffoldPlace) {
    this.#place = place;
    const names = existsSync(place.folder)
      ? readdirSync(place.folder, { recursive: true, encoding: "utf8" }).sort()
      : [];
    const sources = names.filter((name) => /(?<!\.(d|test|spec))\.[cm]?ts$/.test(name));
    this.#files = sources.map(
      (name) => new AuthorFile(join(place.folder, name), readFileSync(join(place.folder, name))),
    );
    this.#fileNames = new NamePool(["index", ...names.map((name) => name.toLowerCase().replace(/\.[cm]?[jt]s$/, ""))]);
    for (const [typeName, claim] of this.#files.flatMap(claimsIn)) {
      if (!this.#claims.get(typeName)?.holder) this.#claims.set(typeName, claim);
    }
  }

  #warn(file: AuthorFile, line: number, subject: string | undefined, problem: string, remedy: string): void {
    this.warnings.push({ file: displayPath(this.#place.root, file.path), line, subject, problem, remedy });
  }

  run(top: StubSet): void {
    const broken = this.#files.find((file) => file.brokenLine !== undefined);
    if (broken) {
      this.#warn(
        broken,
        broken.brokenLine ?? 1,
        undefined,
        "no stubs were added, because of a syntax error",
        "Correct it and generate again.",
      );
      return;
    }
    const index = join(this.#place.folder, "index.ts");
    if (this.#claims.has(top.typeName)) this.#follow(top);
    else if (existsSync(index)) for (const set of top.members.filter(isSet)) this.#provide(set);
    else this.#createIndex(top, index);
    for (const file of this.#files) {
      const content = file.changed();
      if (content) this.changes.push({ path: file.path, content });
    }
  }

  /** Reports each generated type that the author's files name and the spec does not give. */
  reportUnknownTypes(isKnown: (typeName: string) => boolean): void {
    for (const [typeName, { file, node }] of this.#claims) {
      if (!isKnown(typeName))
        this.#warn(
          file,
          file.lineOf(node),
          undefined,
          `${typeName} is not in the spec any more`,
          "Remove these handlers, or restore their group.",
        );
    }
  }

  /** Brings up to date the handlers of `set`, wherever they are declared. */
  #follow(set: StubSet): void {
    const claim = this.#claims.get(set.typeName);
    if (claim?.holder) this.#update(set, claim.file, claim.holder);
    else for (const member of set.members.filter(isSet)) this.#follow(member);
  }

  #update(set: StubSet, file: AuthorFile, holder: Holder): void {
    if (this.#visited.has(set.typeName)) return;
    this.#visited.add(set.typeName);
    const isObject = ts.isObjectLiteralExpression(holder);
    const present = new Map(
      membersOf(holder).flatMap((node) => (node.name && "text" in node.name ? [[node.name.text, node] as const] : [])),
    );
    // A spread or a base class may supply any member.
    const isOpen = isObject
      ? holder.properties.some(ts.isSpreadAssignment)
      : holder.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
    const additions: string[] = [];
    for (const member of set.members) {
      const node = present.get(member.key);
      const inline = node && ts.isPropertyAssignment(node) ? objectIn(node.initializer) : undefined;
      if (isSet(member) && inline) this.#update(member, file, inline);
      else if (isSet(member) && (node || isOpen || !isObject)) this.#follow(member);
      else if (isSet(member))
        additions.push(
          ...(set.name === "" || this.#claims.has(member.typeName)
            ? this.#link(member, file)
            : [this.#write(member, false)]),
        );
      else if (!node && !isOpen) additions.push(this.#write(member, !isObject));
    }
    if (additions.length > 0) file.append(holder, additions);
    for (const [key, node] of isObject ? present : []) {
      // An actor may keep its state beside its handlers.
      if (set.members.some((member) => member.key === key) || (set.isFactory && !ts.isMethodDeclaration(node)))
        continue;
      this.#warn(
        file,
        file.lineOf(node),
        [set.name, key].filter(Boolean).join("."),
        "this handler is not in the spec any more",
        "Remove it, or restore it in the spec.",
      );
    }
  }

  #write(member: Stub | StubSet, inClass: boolean): string {
    if (isSet(member)) return `${propertyKey(member.key)}: ${this.#value(member)}`;
    this.stubs.push(member.name);
    return `${jsDoc([member.comment])}${propertyKey(member.key)}${member.method(inClass)}`;
  }

  #value(set: StubSet): string {
    const object = block([set.members.map((member) => `${this.#write(member, false)},`).join("\n\n")]);
    return set.isFactory ? `() => (${object})` : object;
  }

  #typeImport(typeName: string, path: string): string {
    return `import type { ${typeName} } from ${quote(importPath(path, this.#place.serverFile, this.#place.extension))};`;
  }

  /** Makes sure that `set` has a file, and says how to import it if that can be known. */
  #provide(set: StubSet): { path: string; name: string } | undefined {
    const claim = this.#claims.get(set.typeName);
    if (claim) {
      this.#follow(set);
      const name = exportedNameOf(claim);
      return name === undefined ? undefined : { path: claim.file.path, name };
    }
    const path = join(
      this.#place.folder,
      `${this.#fileNames.take(fileNameOf(set.key), `${fileNameOf(set.key)}-handlers`)}.ts`,
    );
    const name = isIdentifier(set.key) ? set.key : camelCase([set.typeName]);
    this.changes.push({
      path,
      content: `${this.#typeImport(set.typeName, path)}\n\nexport const ${name}: ${set.typeName} = ${this.#value(set)};\n`,
    });
    return { path, name };
  }

  #reference(set: StubSet, from: string, taken: NamePool): { statement: string; member: string } | undefined {
    const source = this.#provide(set);
    if (!source) return undefined;
    const local = source.path === from ? source.name : taken.take(source.name, camelCase([set.typeName]));
    const binding = local === source.name ? local : `${source.name} as ${local}`;
    return {
      statement:
        source.path === from
          ? ""
          : `import { ${binding} } from ${quote(importPath(from, source.path, this.#place.extension))};`,
      member: local === set.key ? local : `${propertyKey(set.key)}: ${local}`,
    };
  }

  #link(set: StubSet, file: AuthorFile): string[] {
    const reference = this.#reference(set, file.path, new NamePool(file.words()));
    if (reference?.statement) file.addImport(reference.statement);
    return reference ? [reference.member] : [];
  }

  #createIndex(top: StubSet, path: string): void {
    const name = camelCase([top.typeName]);
    const taken = new NamePool([name, top.typeName]);
    const imports = [this.#typeImport(top.typeName, path)];
    const members = top.members.map((member) => {
      if (!isSet(member)) return this.#write(member, false);
      const reference = this.#reference(member, path, taken);
      if (reference) imports.push(reference.statement);
      return reference?.member;
    });
    // Handlers that a function or a class makes are put together by the author, elsewhere.
    if (members.includes(undefined)) return;
    this.changes.push({
      path,
      content: `${imports.join("\n")}\n\nexport const ${name}: ${top.typeName} = ${block(members.map((member) => `${member},`))};\n`,
    });
  }
}

function typeNamesOf(set: StubSet): string[] {
  return [set.typeName, ...set.members.filter(isSet).flatMap(typeNamesOf)];
}

/** Plans the stubs for `top` in a folder. `typePattern` matches the generated types that belong there. */
export function scaffold(top: StubSet, typePattern: RegExp, place: ScaffoldPlace): Scaffolding {
  const scaffolder = new Scaffolder(place);
  if (top.members.length > 0) scaffolder.run(top);
  const known = new Set(typeNamesOf(top));
  scaffolder.reportUnknownTypes((typeName) => known.has(typeName) || !typePattern.test(typeName));
  return scaffolder;
}
