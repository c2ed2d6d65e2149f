// These packages come without types.

declare module '@webref/idl' {
  export function parseAll(): Promise<Record<string, any[]>>;
}
declare module '@webref/events' {
  export function listAll(): Promise<{ type: string; interface: string; targets: { target: string; bubblingPath?: string[] }[] }[]>;
}
declare module '@webref/elements' {
  export function listAll(): Promise<Record<string, { elements: { name: string; interface?: string }[] }>>;
}
declare module '@webref/css' {
  export function listAll(): Promise<{ properties: { styleDeclaration?: string[] }[] }>;
}
