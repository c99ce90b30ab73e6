import fc from 'fast-check';
import { ConfigurationError } from 'paceline';
import { where } from 'paceline/ghost';
import { mockGhost } from './mock-ghost';

it.each([
  [where.eq('title', `it's "a\\b"`), `title:'it\\'s \\"a\\b\\"'`],
  [where.eq('slug', 'null'), "slug:'null'"],
  [where.ne('feature_image', null), 'feature_image:-null'],
  [where.eq('featured', true), 'featured:true'],
  [where.gt('count.posts', 5), 'count.posts:>5'],
  [where.gte('n', -5), "n:>='-5'"],
  [where.lt('n', 1.5), "n:<'1.5'"],
  [where.lte('at', new Date('2026-01-02T03:04:05.678+01:00')), "at:<='2026-01-02 02:04:05'"],
  [where.contains('title', 'a'), "title:~'a'"],
  [where.startsWith('title', 'a'), "title:~^'a'"],
  [where.endsWith('title', 'a'), "title:~$'a'"],
  [where.in('tag', ['a', 1]), "tag:['a',1]"],
  [where.notIn('tag', ['a']), "tag:-['a']"],
  [where.and('a:1', where.or('b:2', 'c:3')), 'a:1+(b:2,c:3)'],
  [where.or(where.and('a:1', 'b:2'), 'c:3'), 'a:1+b:2,c:3'],
  [where.and('(a:1,b:2)', "c:','", 'd:[1,2]'), "(a:1,b:2)+c:','+d:[1,2]"],
  [where.and("a:'(',b:1", 'c:1'), "(a:'(',b:1)+c:1"],
  [where.and('a:\\[x,b:1', 'c:1'), '(a:\\[x,b:1)+c:1'],
])('builds %s', (built, expected) => {
  expect(built).toBe(expected);
});

it.each([
  [() => where.eq('title', 'a\\'), /^The value for title must not end in a backslash/],
  [() => where.contains('title', ''), /non-empty string/],
  [() => where.eq('title', undefined), /got undefined/],
  [() => where.eq('title', ['a']), /got an array/],
  [() => where.eq('n', NaN), /got NaN/],
  [() => where.gt('at', new Date(NaN)), /valid Date/],
  [() => where.in('tag', []), /non-empty array/],
  [() => where.eq('id:1,title', 'a'), /^field must be the name of a field/],
  [() => where.and(), /^filters must be a non-empty array/],
])('refuses what the syntax cannot say (%#)', (build, message) => {
  expect(build).toThrow(ConfigurationError);
  expect(build).toThrow(message);
});

it('never has text taken for a field or for syntax', () => {
  const { posts } = mockGhost().content;
  const unit = fc.constantFrom(...`'"\\+,()[] é`, 'name:');
  const text = fc.string({ unit, minLength: 1 }).filter((value) => !value.endsWith('\\'));
  const property = fc.property(text, text, (a, b) => {
    const [first, second] = [where.eq('title', a), where.contains('slug', b)];
    const filter = where.and(first, where.or(second, first));
    expect(filter).toBe(`${first}+(${second},${first})`);
    expect(() => posts.browse({ filter })).not.toThrow();
    expect(() => posts.browse({ filter: `${filter}+typo:'x'` })).toThrow('"typo"');
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});
