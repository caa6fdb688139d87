import { ts } from "ts-morph";
import { type GroupModel, groupsOf, type Model } from "../model/model.js";
import { defaultUrlOf, emitClient } from "./client/client.js";
import { sampleCall } from "./client/sample-call.js";
import { type Files, generatedNotice, literal, propertyKey } from "./code-text.js";

export interface PackageName {
  readonly name: string;
  readonly version: string;
}

const json = (value: object): string => `${JSON.stringify({ "x-generated-by": "swytch", ...value }, null, 2)}\n`;

function manifest({ info }: Model, { name, version }: PackageName): string {
  const entry = (file: string): object => ({
    import: { types: `./esm/${file}.d.ts`, default: `./esm/${file}.js` },
    require: { types: `./cjs/${file}.d.ts`, default: `./cjs/${file}.js` },
  });
  return json({
    name,
    version,
    description: `The client of ${info.title}.`,
    license: info.license?.identifier,
    type: "module",
    sideEffects: false,
    files: ["esm", "cjs"],
    main: "./cjs/index.js",
    types: "./cjs/index.d.ts",
    exports: { ".": entry("index"), "./query": entry("query"), "./package.json": "./package.json" },
    typesVersions: { "*": { query: ["./cjs/query.d.ts"] } },
    engines: { node: ">=20" },
  });
}

/** A fence longer than any run of backticks in the code. */
function fenced(code: string): string {
  const fence = "`".repeat(Math.max(2, ...(code.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}ts\n${code}\n${fence}`;
}

function groupSection({ keys, description, members }: GroupModel): string[] {
  const operations = members.filter((member) => member.kind === "operation");
  const shown = operations.find((operation) => !operation.deprecated) ?? operations[0];
  if (!shown) return [];
  const calls = operations.map(
    ({ name, summary }) => `- \`${name}\`${summary ? `: ${summary.replace(/\s+/g, " ")}` : ""}`,
  );
  return [`## ${keys.join(".") || "Calls"}`, description ?? "", fenced(sampleCall(shown)), calls.join("\n")];
}

function readme(model: Model, { name }: PackageName): string {
  const credentials = model.schemes.map(
    ({ name: scheme, credential }) =>
      `${propertyKey(scheme)}: ${credential.type === "basic" ? '{ username: "…", password: "…" }' : '"…"'}`,
  );
  const options = [
    ...(defaultUrlOf(model) ? [] : ['baseUrl: "https://api.example.com"']),
    ...(credentials.length > 0 ? [`auth: ${literal(credentials)}`] : []),
  ];
  const paragraphs = [
    `<!-- ${generatedNotice} -->`,
    `# ${model.info.title.replace(/\s+/g, " ")}`,
    model.info.description,
    `This client has no dependencies, and runs in Node, browsers and workers. Install it with \`npm install ${name}\`.`,
    fenced(`import { createClient } from "${name}";\n\nconst client = createClient(${literal(options)});`),
    `A call gives the response's body, or throws \`ApiError\` with its \`status\`, \`headers\` and \`body\`. Add \`.result\` before
the brackets to get any declared response, narrowed by \`status\`. A second argument takes \`signal\`, \`timeout\`,
\`retries\` and \`headers\`. For TanStack Query, import \`createQueries\` from \`${name}/query\`.`,
    ...groupsOf(model.root).flatMap(groupSection),
  ];
  return `${paragraphs.filter(Boolean).join("\n\n")}\n`;
}

/** The SDK as a package, with JavaScript and declarations for both module systems. */
export function emitSdkPackage(model: Model, transport: Files, named: PackageName): Files {
  const files: Files = new Map([
    ["package.json", manifest(model, named)],
    ["README.md", readme(model, named)],
    ["cjs/package.json", json({ type: "commonjs", sideEffects: false })],
  ]);
  const notice = `// ${generatedNotice}\n`;
  for (const [path, source] of emitClient(model, transport, ".js")) {
    const [stem, code] = [path.slice("client/".length, -".ts".length), source.slice(notice.length)];
    const options = (module: ts.ModuleKind): ts.TranspileOptions => ({
      compilerOptions: { module, target: ts.ScriptTarget.ES2022, newLine: ts.NewLineKind.LineFeed, strict: true },
    });
    const declarations = notice + ts.transpileDeclaration(code, options(ts.ModuleKind.ESNext)).outputText;
    for (const [folder, module] of Object.entries({ esm: ts.ModuleKind.ESNext, cjs: ts.ModuleKind.CommonJS })) {
      files.set(`${folder}/${stem}.js`, notice + ts.transpileModule(code, options(module)).outputText);
      files.set(`${folder}/${stem}.d.ts`, declarations);
    }
  }
  return files;
}
