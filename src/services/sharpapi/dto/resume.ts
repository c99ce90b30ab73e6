import { Dto, field, type Fields, type FieldType } from 'paceline';

/** A date as people write one in a resume: a day, a month, a year, or words, which give null. */
const writtenDate: FieldType<Date | null> = (value, path) => {
  const text = field.string(value, path);
  const date = new Date(/^\d{4}(-\d\d){0,2}(?=T|$)/.exec(text)?.[0] ?? NaN);
  return Number.isNaN(date.getTime()) ? null : date;
};

/** A job that a candidate has held. */
export class ResumePosition extends Dto {
  /** The title. */
  readonly positionName: string | null;
  /** The employer. */
  readonly companyName: string | null;
  /** When it began. Null if that is no date; `raw` has the words. */
  readonly startDate: Date | null;
  /** When it ended. Null if that is no date, such as "present". */
  readonly endDate: Date | null;
  /** Where it was. */
  readonly country: string | null;
  /** What the work was. */
  readonly jobDetails: string | null;
  /** The skills that it used. */
  readonly skills: string[];

  constructor(fields: Fields) {
    super(fields);
    this.positionName = fields.optional('position_name', field.string);
    this.companyName = fields.optional('company_name', field.string);
    this.startDate = fields.optional('start_date', writtenDate);
    this.endDate = fields.optional('end_date', writtenDate);
    this.country = fields.optional('country', field.string);
    this.jobDetails = fields.optional('job_details', field.string);
    this.skills = fields.optional('skills', field.list(field.string)) ?? [];
  }
}

/** A course of study that a candidate has taken. */
export class ResumeEducation extends Dto {
  /** The school. */
  readonly schoolName: string | null;
  /** Its kind. */
  readonly schoolType: string | null;
  /** The degree. */
  readonly degreeType: string | null;
  /** The subjects. */
  readonly specializationSubjects: string | null;
  /** The faculty. */
  readonly facultyDepartment: string | null;
  /** How it was taught. */
  readonly learningMode: string | null;
  /** Anything more. */
  readonly educationDetails: string | null;
  /** When it began. Null if that is no date; `raw` has the words. */
  readonly startDate: Date | null;
  /** When it ended. Null if that is no date, such as "present". */
  readonly endDate: Date | null;
  /** Where it was. */
  readonly country: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.schoolName = fields.optional('school_name', field.string);
    this.schoolType = fields.optional('school_type', field.string);
    this.degreeType = fields.optional('degree_type', field.string);
    this.specializationSubjects = fields.optional('specialization_subjects', field.string);
    this.facultyDepartment = fields.optional('faculty_department', field.string);
    this.learningMode = fields.optional('learning_mode', field.string);
    this.educationDetails = fields.optional('education_details', field.string);
    this.startDate = fields.optional('start_date', writtenDate);
    this.endDate = fields.optional('end_date', writtenDate);
    this.country = fields.optional('country', field.string);
  }
}

/** A parsed resume. What the document does not say is null or empty. */
export class Resume extends Dto {
  /** The name. */
  readonly candidateName: string | null;
  /** The email address. */
  readonly candidateEmail: string | null;
  /** The phone number. */
  readonly candidatePhone: string | null;
  /** The postal address. */
  readonly candidateAddress: string | null;
  /** The main language. */
  readonly candidateLanguage: string | null;
  /** All the languages spoken. */
  readonly candidateSpokenLanguages: string[];
  /** Honors and awards. */
  readonly candidateHonorsAndAwards: string[];
  /** Courses and certifications. */
  readonly candidateCoursesAndCertifications: string[];
  /** The jobs held. */
  readonly positions: ResumePosition[];
  /** The studies. */
  readonly educationQualifications: ResumeEducation[];

  constructor(fields: Fields) {
    super(fields);
    this.candidateName = fields.optional('candidate_name', field.string);
    this.candidateEmail = fields.optional('candidate_email', field.string);
    this.candidatePhone = fields.optional('candidate_phone', field.string);
    this.candidateAddress = fields.optional('candidate_address', field.string);
    this.candidateLanguage = fields.optional('candidate_language', field.string);
    this.candidateSpokenLanguages =
      fields.optional('candidate_spoken_languages', field.list(field.string)) ?? [];
    this.candidateHonorsAndAwards =
      fields.optional('candidate_honors_and_awards', field.list(field.string)) ?? [];
    this.candidateCoursesAndCertifications =
      fields.optional('candidate_courses_and_certifications', field.list(field.string)) ?? [];
    this.positions = fields.optional('positions', field.list(field.dto(ResumePosition))) ?? [];
    this.educationQualifications =
      fields.optional('education_qualifications', field.list(field.dto(ResumeEducation))) ?? [];
  }
}
