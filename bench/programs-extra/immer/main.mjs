import { applyPatches, current, enableMapSet, enablePatches, produce, produceWithPatches } from 'immer';

enableMapSet();
enablePatches();
const base = { todos: [{ title: 'milk', done: false }], owners: new Map([['ada', { count: 1 }]]), tags: new Set(['home']) };
const [next, patches, inverse] = produceWithPatches(base, (draft) => {
  draft.todos[0].done = true;
  draft.todos.push({ title: 'tea', done: false });
  draft.owners.get('ada').count++;
  draft.tags.add('shop');
  console.log(current(draft.todos).length);
});
const forget = produce((draft, key) => {
  delete draft[key];
});
console.log(patches.length, applyPatches(next, inverse).todos, Object.keys(forget(next, 'tags')));
