import { ts } from "ts-morph";
import type { AuthorFile, Holder } from "./author-file.js";

/** A place where the author's code declares that it has a generated type. */
export interface Claim {
  readonly file: AuthorFile;
  readonly node: ts.Node;
  /** Undefined when the handlers are not written out there, as when a function call makes them. */
  readonly holder: Holder | undefined;
}

/** The object literal that an expression is, or that a function returns. */
export function objectIn(node: ts.Node | undefined): ts.ObjectLiteralExpression | undefined {
  if (!node || ts.isObjectLiteralExpression(node)) return node;
  if (ts.isParenthesizedExpression(node) || ts.isSatisfiesExpression(node) || ts.isAsExpression(node))
    return objectIn(node.expression);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node) || ts.isFunctionDeclaration(node))
    return objectIn(node.body);
  return ts.isBlock(node) ? objectIn(node.statements.findLast(ts.isReturnStatement)?.expression) : undefined;
}

/** The names that a file imports from the generated server, by what it calls them. */
function importedNames(tree: ts.SourceFile): Map<string, string> {
  const names = new Map<string, string>();
  for (const { importClause, moduleSpecifier } of tree.statements.filter(ts.isImportDeclaration)) {
    const bindings = importClause?.namedBindings;
    if (!bindings || !/server(\/index)?(\.[jt]s)?["']$/.test(moduleSpecifier.getText())) continue;
    if (ts.isNamespaceImport(bindings)) names.set(bindings.name.text, "*");
    else for (const { name, propertyName = name } of bindings.elements) names.set(name.text, propertyName.text);
  }
  return names;
}

/** Finds annotations, `satisfies`, return types and `implements` that name a generated type. */
export function claimsIn(file: AuthorFile): [typeName: string, claim: Claim][] {
  const imported = importedNames(file.tree);
  const claims: [string, Claim][] = [];
  const note = (type: ts.Node | undefined, holder: Holder | undefined): void => {
    const [, local = "", member] = /^(?:Promise<)?([^.<>]+)(?:\.([^.<>]+))?>?$/.exec(type?.getText() ?? "") ?? [];
    const name = imported.get(local);
    if (type && name) claims.push([name === "*" ? (member ?? "") : name, { file, node: type, holder }]);
  };
  const visit = (node: ts.Node): void => {
    if (ts.isVariableDeclaration(node)) note(node.type, objectIn(node.initializer));
    else if (ts.isSatisfiesExpression(node) || ts.isAsExpression(node)) note(node.type, objectIn(node.expression));
    else if (ts.isFunctionLike(node)) note(node.type, objectIn(node));
    else if (ts.isClassLike(node))
      for (const type of node.heritageClauses?.flatMap((clause) => clause.types) ?? []) note(type, node);
    ts.forEachChild(node, visit);
  };
  if (imported.size > 0) visit(file.tree);
  return claims;
}

/** The name under which a claim's object is exported from its file, if it is simply that. */
export function exportedNameOf({ holder }: Claim): string | undefined {
  const declaration = ts.findAncestor(holder, (node) => ts.isVariableDeclaration(node) || ts.isFunctionLike(node));
  if (!declaration || !ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return undefined;
  return ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export ? declaration.name.text : undefined;
}
