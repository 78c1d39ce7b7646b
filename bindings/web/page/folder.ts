// The folder that clips were dropped from, as people type or paste it.

/**
 * The whole path that dropped paths start in, with a slash at its end, or "" if nothing is typed. `first` is one of those
 * paths: whoever dropped a folder may well type that folder itself.
 */
export function parentFolder(typed: string, first: string): string {
  // Windows puts quotes round a path that is copied.
  let path = typed.trim().replace(/^(["'])(.*)\1$/, "$2");
  if (path === "") return "";
  if (/^file:/i.test(path)) {
    const { host, pathname } = new URL(path);
    path = (host && `//${host}`) + decodeURIComponent(pathname).replace(/^\/(?=[a-z]:)/i, "");
  }
  if (/^([a-z]:|\\\\)/i.test(path)) path = path.replaceAll("\\", "/");
  path = path.replace(/\/*$/, "/");
  if (!/^([a-z]:)?\//i.test(path)) throw new Error("type the folder's whole path, such as /Users/me/Movies or E:\\Shoot");
  const dropped = first.slice(0, first.indexOf("/") + 1);
  return dropped && path.endsWith(`/${dropped}`) ? path.slice(0, -dropped.length) : path;
}
